package posterior

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// halves lays out a sample's chains for the diagnostics of Vehtari, Gelman,
// Simpson, Carpenter and Bürkner (2021): cut to the shortest, then split in two.
type halves struct {
	// points has the point of every draw: all first halves, then all second ones.
	points []int32
	length int
	// kept counts each point's draws after the cut, and used those in points,
	// which lacks the middle draw of an odd length.
	kept, used []float64
	draws      float64
}

// ShortestChain counts the draws of that chain, of which there must be one.
func (s *Sample) ShortestChain() int {
	return slices.MinFunc(s.Chains, func(a, b Chain) int { return a.Draws - b.Draws }).Draws
}

func (s *Sample) split() halves {
	n, chains := s.ShortestChain(), len(s.Chains)
	half := n / 2
	h := halves{
		points: make([]int32, 2*chains*half), length: half, draws: float64(n * chains),
		kept: make([]float64, len(s.Weights)), used: make([]float64, len(s.Weights)),
	}
	for c, chain := range s.Chains {
		point := chain.From
		for draw := range n {
			if h.kept[point] == s.Weights[point] {
				point++
			}
			h.kept[point]++
			switch {
			case draw < half:
				h.points[c*half+draw] = int32(point)
			case draw >= n-half:
				h.points[(chains+c)*half+draw-(n-half)] = int32(point)
			}
		}
	}
	for _, point := range h.points {
		h.used[point]++
	}
	return h
}

// expand turns a value for each point into one series for each half. It reuses
// the series of an earlier call, if given.
func (h halves) expand(values []float64, series [][]float64) [][]float64 {
	if series == nil && h.length > 0 {
		series = slices.Collect(slices.Chunk(make([]float64, len(h.points)), h.length))
	}
	for k, s := range series {
		for i, point := range h.points[k*h.length:][:h.length] {
			s[i] = values[point]
		}
	}
	return series
}

// normalScores fills scores with the normal quantiles of the values' ranks. Ties
// share their mean rank.
func (h halves) normalScores(o ordered, scores []float64) []float64 {
	below := 0.0
	for tied := range o.ties {
		draws := sumAt(h.used, tied)
		rank := below + (draws+1)/2
		score := distuv.UnitNormal.Quantile(min((rank-3.0/8)/(float64(len(h.points))+1.0/4), 1))
		for _, i := range tied {
			scores[i] = score
		}
		below += draws
	}
	return scores
}

// diagnose returns R-hat and the effective sizes of one parameter, given its
// marginal and its distances from the median over all draws.
func (h halves) diagnose(o, folded ordered, m Marginal) (rHat, bulk, tail float64) {
	if m.size != h.draws {
		m = o.marginal(h.kept, h.draws)
		folded = o.fold(m.Quantile(0.5))
	}
	scores := make([]float64, len(o.values))
	series := h.expand(h.normalScores(o, scores), nil)
	rHat, bulk = rhat(series), ess(series)
	rHat = max(rHat, rhat(h.expand(h.normalScores(folded, scores), series)))
	if h.length == 1 {
		h.length, series = len(h.points)/2, nil // for the tail, R transposes halves of one draw
	}
	tail = math.Inf(1)
	for _, q := range []float64{m.Quantile(0.05), m.Quantile(0.95)} {
		for i, value := range o.values {
			scores[i] = 0
			if value <= q {
				scores[i] = 1
			}
		}
		tail = min(tail, ess(h.expand(scores, series)))
	}
	return rHat, bulk, tail
}

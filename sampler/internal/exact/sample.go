package exact

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/weights"
	"abcdb/sampler/internal/metropolis"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/record"
)

// A point is a particle or a draw.
type point struct {
	id                               record.ID
	z                                []float64
	logPrior, logLikelihood, replica float64
}

// A draw is a simulated candidate.
type draw struct {
	point
	// chance is the s with which it was simulated.
	chance float64
	// batch is the one that drew it, and logRates has log(q s) under every batch.
	batch    int
	logRates []float64
	// logEarlier is the log of Σ candidates × q s over the batches before the last.
	logEarlier float64
}

func (p point) logTarget() float64 { return p.logPrior + p.logLikelihood }

func (p point) particle(space *prior.Space) metropolis.Particle {
	theta := space.Natural(p.z)
	return metropolis.Particle{Origin: proposal.Origin{ID: p.id, Z: space.Scaled(theta), LogPrior: p.logPrior}, Theta: theta, LogLikelihood: p.logLikelihood, Replica: p.replica}
}

// A sample is the draws of all batches. Each is weighted against all batches
// together (the balance heuristic of Veach and Guibas, 1995), so that a tail which
// an early batch was thin on does not spoil the whole.
type sample struct {
	batches []*batch
	// draws have a likelihood above zero, and failures are the recent ones that failed.
	draws, failures []draw
	scratch         []float64
}

// open makes a batch the last one.
func (s *sample) open(b *batch) {
	for i := range s.draws {
		d := &s.draws[i]
		d.logEarlier = s.logDensity(d)
		d.logRates = append(d.logRates, b.at(d.z, d.logPrior, s.scratch).logRate())
	}
	s.batches = append(s.batches, b)
	s.failures = slices.DeleteFunc(s.failures, func(d draw) bool { return !s.isRecent(d) })
}

// add takes a draw of the last batch.
func (s *sample) add(d draw) {
	d.logEarlier = math.Inf(-1)
	for k, b := range s.batches {
		if d.logRates = append(d.logRates, b.at(d.z, d.logPrior, s.scratch).logRate()); k < d.batch {
			d.logEarlier = weights.LogAdd(d.logEarlier, math.Log(float64(b.candidates))+d.logRates[k])
		}
	}
	s.draws = append(s.draws, d)
}

func (s *sample) logDensity(d *draw) float64 {
	last := len(s.batches) - 1
	return weights.LogAdd(d.logEarlier, math.Log(float64(s.batches[last].candidates))+d.logRates[last])
}

func (s *sample) candidates() (n int64) {
	for _, b := range s.batches {
		n += b.candidates
	}
	return n
}

// weights add up to 1. Before that their sum was exp(logSum).
func (s *sample) weights() (w []float64, logSum float64) {
	if len(s.draws) == 0 {
		return nil, math.Inf(-1)
	}
	w = make([]float64, len(s.draws))
	for i := range s.draws {
		w[i] = s.draws[i].logTarget() - s.logDensity(&s.draws[i])
	}
	logSum = floats.LogSumExp(w)
	for i := range w {
		w[i] = math.Exp(w[i] - logSum)
	}
	return w, logSum
}

// size is the effective one.
func (s *sample) size() float64 {
	if w, _ := s.weights(); w != nil {
		return weights.Kish(w)
	}
	return 0
}

// prune drops the draws that weigh next to nothing beside many others, which keeps
// the memory of a hard problem small.
func (s *sample) prune() {
	const many, nothing = 2000, 1e-9
	w, _ := s.weights()
	if len(w) <= many {
		return
	}
	least, i := nothing*slices.Sorted(slices.Values(w))[len(w)-many], -1
	s.draws = slices.DeleteFunc(s.draws, func(draw) bool { i++; return w[i] < least })
}

// failedShare returns that of the recent candidates near the posterior, which is
// where the last q is as high as at 99% of the posterior. The GP learns to
// skip failures, so each simulation stands for those that were skipped like it.
func (s *sample) failedShare() float64 {
	last := len(s.batches) - 1
	height := func(p point) float64 { return s.batches[last].q.LogDensity(p.z, p.logPrior, s.scratch) }
	w, _ := s.weights()
	heights := numeric.Map(s.draws, func(d draw) float64 { return height(d.point) })
	stat.SortWeighted(heights, w)
	edge := stat.Quantile(0.01, stat.Empirical, heights, w)
	near := func(simulated []draw) (candidates float64) {
		for _, d := range simulated {
			if s.isRecent(d) && height(d.point) >= edge {
				candidates += 1 / d.chance
			}
		}
		return candidates
	}
	failed := near(s.failures)
	return failed / max(failed+near(s.draws), 1)
}

// isRecent takes in the batch before the last, since the last may hardly have begun.
func (s *sample) isRecent(d draw) bool { return d.batch >= len(s.batches)-2 }

// evidence takes each batch's mean weight against its own q s, which was fixed
// before the batch began: against a mixture that was fitted to it, a draw weighs
// too little. The batches count by their precision, which all draws estimate.
func (s *sample) evidence() record.Evidence {
	w, logSum := s.weights()
	means, squares, moments := make([]float64, len(s.batches)), make([]float64, len(s.batches)), make([]float64, len(s.batches))
	for i := range s.draws {
		d := &s.draws[i]
		for k, logRate := range d.logRates {
			own := math.Exp(min(d.logTarget()-logRate-logSum, 300))
			if moments[k] += w[i] * own; k == d.batch {
				means[k], squares[k] = means[k]+own, squares[k]+own*own
			}
		}
	}
	var precision, sum, variance float64
	for k, b := range s.batches {
		n := float64(b.candidates)
		if n == 0 {
			continue
		}
		mean, expected := means[k]/n, max(moments[k]-1, 0.01)
		share := n / expected
		precision, sum = precision+share, sum+share*mean
		variance += share * share * max(expected, squares[k]/n-mean*mean) / n
	}
	return record.Evidence{Log: logSum + math.Log(sum/precision), SE: math.Sqrt(variance) / sum}
}

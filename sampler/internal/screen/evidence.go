package screen

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/sampler/internal/design"
	"abcdb/sampler/record"
)

const confidence = 0.95

// A tally sums the weights of some points, in units of one that went unseen.
type tally struct{ lost, lostSquares, total float64 }

func (t *tally) add(mass, lost float64) {
	t.lost, t.lostSquares, t.total = t.lost+lost, t.lostSquares+lost*lost, t.total+mass
}

func (t tally) estimate() float64 {
	if t.total == 0 {
		return 0
	}
	return t.lost / t.total
}

// bound is the upper 95% limit of the loss, by the gamma interval for a weighted
// sum of rare events (Fay and Feuer, 1997). It allows for one more lost point.
func (t tally) bound() float64 {
	mean, variance := t.lost+1, t.lostSquares+1
	most := distuv.Gamma{Alpha: mean * mean / variance, Beta: mean / variance}.Quantile(confidence)
	return most / (most + max(t.total-t.lost, 0))
}

// Ranked points have a weight, and are sorted by their distance.
type ranked struct {
	points []design.Point
	// heaviest[i] is the mean of the largest few weights up to point i.
	heaviest []float64
}

func rank(points []design.Point) (r ranked) {
	const few = 5
	r.points = slices.DeleteFunc(slices.Clone(points), func(p design.Point) bool { return p.Weight == 0 })
	slices.SortStableFunc(r.points, func(a, b design.Point) int { return cmp.Compare(a.Distance, b.Distance) })
	var largest []float64
	for _, p := range r.points {
		if len(largest) < few {
			largest = append(largest, p.Weight)
		} else if i := floats.MinIdx(largest); p.Weight > largest[i] {
			largest[i] = p.Weight
		}
		r.heaviest = append(r.heaviest, floats.Sum(largest)/float64(len(largest)))
	}
	return r
}

// within returns the points with a distance below epsilon.
func (r ranked) within(epsilon float64) []design.Point {
	n, _ := slices.BinarySearchFunc(r.points, epsilon, func(p design.Point, e float64) int { return cmp.Compare(p.Distance, e) })
	return r.points[:n]
}

// holding returns the least tolerance with n points within it, or with all.
func (r ranked) holding(n int) float64 {
	last := r.points[min(n, len(r.points))-1].Distance
	if tied := len(r.within(math.Nextafter(last, math.Inf(1)))); tied < len(r.points) {
		return r.points[tied].Distance
	}
	return design.JustAbove([]float64{last}, 1)
}

// unseen is the weight that a hit would have at the edge of the posterior that the
// nearest n points show. A pilot is thinnest there, and may have no hit at all, so
// the nearest misses have their say.
func (r ranked) unseen(n int) float64 {
	return r.heaviest[min(max(n, design.EnoughPoints)*3/2, len(r.points))-1]
}

// pooled returns enough points to bound a loss by limit if none of them is lost,
// and a tolerance that holds them. It adds the nearest misses to the hits, as far
// as needed.
//
// That errs on the safe side, since a posterior widens with its tolerance. Weights
// fall off beyond t, which makes the points a mixture of such wider posteriors, in
// which each counts for about one.
func (r ranked) pooled(t record.Tolerance, limit float64) ([]design.Point, record.Tolerance) {
	enough := func(lost float64) float64 {
		return lost + distuv.Gamma{Alpha: lost + 1, Beta: 1}.Quantile(confidence)*(1/limit-1)
	}
	hits, needed, spare := len(r.within(t.Epsilon)), enough(0), enough(1)
	for {
		points := slices.Clone(r.within(t.Epsilon))
		var mass, squares float64
		for i := range points {
			p := &points[i]
			p.Weight /= r.unseen(max(i+1, hits))
			k := t.Weight(p.Distance)
			mass, squares = mass+p.Weight*k, squares+p.Weight*k*k
		}
		// The unseen hit has the kernel's weight too.
		unit := cmp.Or(squares, 1) / cmp.Or(mass, 1)
		// Hits that nearly have one to spare get it, lest a stray one decide alone.
		if len(points) == hits && mass/unit > (needed+spare)/2 {
			needed = spare
		}
		wider := t.Epsilon
		if mass/unit < needed && len(points) < len(r.points) {
			wider = r.holding(len(points) + 1 + len(points)/20)
		}
		if wider == t.Epsilon {
			for i := range points {
				points[i].Weight /= unit
			}
			return points, t
		}
		t.Epsilon = wider
	}
}

// rungs returns the tolerances at which SMC is guarded on its way to epsilon, from
// the first at or above it downwards. They depend on no generation, and go on
// below the target, so that a run can later be taken further.
func (r ranked) rungs(epsilon, target float64) []float64 {
	var all []float64
	if target > 0 {
		all = append(all, target)
	}
	for n := design.EnoughPoints; n < len(r.points); n += n / 2 {
		all = append(all, r.holding(n))
	}
	slices.Sort(all)
	all = slices.Compact(all)
	if i, _ := slices.BinarySearch(all, epsilon); i < len(all) {
		all = all[:i+1]
	} else {
		all = append(all, epsilon)
	}
	slices.Reverse(all)
	return all
}

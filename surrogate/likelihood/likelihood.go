// Package likelihood learns the likelihood of observed data from simulations
// (Papamakarios, Sterratt and Murray, 2019). It knows nothing of priors or runs.
//
// On one machine the same calls give the same bits, whatever GOMAXPROCS is.
package likelihood

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"abcdb/internal/base/numeric"
	"abcdb/surrogate/internal/density"
)

// A Likelihood is what [Fit] learned. It is safe for concurrent use.
type Likelihood struct {
	layout layout
	region Region // of the simulations that it learned from
	model  model
	// observed has the examples of the data, and used the part that the likelihood is of.
	observed, used []float32
	success        density.Ensemble

	heldOut    []heldOut
	impossible bool

	scorers sync.Pool
}

// Architecture is what [Fit] chose: how the networks see an output ("whole",
// "compressed" or "row by row"), their number, and the units in each of their layers.
func (l *Likelihood) Architecture() (layout string, networks, units int) {
	return string(l.layout), len(l.model.networks), l.model.networks[0].Units
}

// Log writes the log likelihood at each point to out, up to a constant, and uses
// all cores. It includes the chance that a simulation succeeds. Beyond the
// furthest simulation nothing is known, and it falls steeply.
func (l *Likelihood) Log(out []float64, theta [][]float64) { l.log(out, theta, l.used, l.success) }

func (l *Likelihood) log(out []float64, theta [][]float64, examples []float32, success density.Ensemble) {
	const part = 128
	d := len(l.region.Centre)
	_ = inParallel((len(theta)+part-1)/part, func(k int) error {
		theta := first(theta[k*part:], part)
		out := out[k*part:][:len(theta)]
		points, beyond := make([]float32, len(theta)*d), make([]float64, len(theta))
		for i := range theta {
			beyond[i] = l.region.whiten(points[i*d:], theta[i])
		}
		s, ok := l.scorers.Get().(*scorer)
		if !ok {
			s = l.model.scorer()
		}
		s.logDensities(out[:0], examples, points)
		l.scorers.Put(s)
		if success != nil {
			addSuccess(out, success, points)
		}
		for i, b := range beyond {
			out[i] -= 2 * b * b
			if math.IsNaN(out[i]) {
				out[i] = math.Inf(-1)
			}
		}
		return nil
	})
}

// A heldOut has two log densities at the parameters of a simulation that no
// network was trained on.
type heldOut struct {
	Own      float64 `json:"own"`
	Observed float64 `json:"observed"`
}

func (c *candidate) scoreHeldOut(m model, observed []float32) []heldOut {
	s := m.scorer()
	held := make([]heldOut, min(c.held, 1000))
	for i, x := range s.logDensities(nil, observed, slices.Concat(c.points[:len(held)]...)) {
		held[i] = heldOut{s.logDensities(nil, c.examplesOf(i), c.points[i])[0], x}
	}
	return slices.DeleteFunc(held, func(h heldOut) bool { return !numeric.AllFinite(h.Own, h.Observed) })
}

// Typicality is a posterior predictive p-value: the share of held-out
// simulations near the posterior whose output has a lower density than the
// observed data, averaged over posterior draws. It needs a Thorough fit, and is
// not known if too few simulations were held out.
func (l *Likelihood) Typicality(draws [][]float64) (p float64, known bool) {
	const least = 50
	if l.impossible {
		return 0, true
	}
	if len(l.heldOut) < least {
		return 0, false
	}
	atDraws := make([]float64, len(draws))
	l.log(atDraws, draws, l.observed, nil)
	slices.Sort(atDraws)
	var own []float64
	for _, h := range slices.SortedFunc(slices.Values(l.heldOut), func(a, b heldOut) int { return cmp.Compare(b.Observed, a.Observed) }) {
		if len(own) < 4*least || h.Observed >= atDraws[len(draws)/100] {
			own = append(own, h.Own)
		}
	}
	slices.Sort(own)
	for _, x := range atDraws {
		below, _ := slices.BinarySearch(own, x)
		p += float64(below) / float64(len(own)*len(draws))
	}
	return p, true
}

package posterior

import (
	"math"
	"strings"

	"abcdb/sampler"
)

// pressedBounds returns those at which the prior cuts the posterior off. A beta
// prior, a circle or a choice among a few integers has bounds that cannot be moved.
func pressedBounds(prior sampler.Prior, m Marginal, ess float64) (atLower, atUpper bool) {
	const fewChoices = 3
	lower, upper := prior.Bounds()
	if strings.HasPrefix(prior.String(), "beta") || prior.Circular() || prior.Integer() && upper-lower < fewChoices {
		return false, false
	}
	if math.IsNaN(ess) && prior.Integer() {
		ess = m.size // every draw has the same value
	}
	return pressed(prior, m, ess, lower, false), pressed(prior, m, ess, upper, true)
}

// pressed reports whether the data moved the posterior towards a bound, and its
// density has not died away there. A normal posterior counts once about a tenth
// of it is cut off.
func pressed(prior sampler.Prior, m Marginal, ess, bound float64, upper bool) bool {
	const leaning, nearPart, denseEnough = 0.6, 0.2, 0.6
	scale, natural := func(x float64) float64 { return x }, func(z float64) float64 { return z }
	if prior.LogScale() {
		scale, natural = math.Log, math.Exp
	}
	// upTo is the share from the bound to x, both included.
	upTo := func(x float64) float64 {
		if upper {
			return 1 - m.Below(x)
		}
		return m.Below(math.Nextafter(x, math.Inf(1)))
	}
	middle, median, cell := prior.Quantile(0.5), m.Quantile(0.5), 0.0
	if prior.Integer() {
		// Half a step towards the bound leaves the middle value out.
		middle, cell = (prior.Quantile(0.499)+prior.Quantile(0.501))/2+math.Copysign(0.25, bound-middle), 1
	}
	standardError := 0.5 / math.Sqrt(ess)
	if math.IsInf(scale(bound), 0) || !(upTo(middle) > leaning+2*standardError) {
		return false
	}
	far := scale(median) - scale(bound)
	near := nearPart * far
	if prior.Integer() {
		near = math.Trunc(near)
	}
	return far == 0 || upTo(natural(scale(bound)+near))/(math.Abs(near)+cell) >= denseEnough*upTo(median)/(math.Abs(far)+cell)
}

package solve

import "math"

// dormandPrince is the 5(4) pair of Dormand and Prince with its fourth-order
// dense output (Hairer, Nørsett and Wanner, Solving Ordinary Differential
// Equations I).
type dormandPrince struct {
	*step
	// The first stage is the slope of the state.
	k2, k3, k4, k5, k6, k7 []float64
	errors, previous       []float64
}

func newDormandPrince(s *step) *dormandPrince {
	v := func() []float64 { return make([]float64, len(s.Names)) }
	return &dormandPrince{s, v(), v(), v(), v(), v(), v(), v(), v()}
}

func (d *dormandPrince) restart(t float64, x []float64) { d.drift(t, x, d.slope) }

func (d *dormandPrince) accept() { d.slope, d.k7 = d.k7, d.slope }

func (d *dormandPrince) attempt(t, to float64, x []float64, interpolated bool) (excess float64, worst int) {
	d.History.lookBack()
	d.stages(t, to-t, x)
	settled := !d.History.lookedAhead() || d.settle(t, to, x)
	excess, worst = d.estimate(to-t, x)
	if !settled {
		return math.Inf(1), worst
	}
	if interpolated && excess <= 1 {
		d.fitBends(to-t, x)
	}
	return excess, worst
}

func (d *dormandPrince) estimate(h float64, x []float64) (excess float64, worst int) {
	k1, k3, k4, k5, k6, k7 := d.slope, d.k3, d.k4, d.k5, d.k6, d.k7
	for i := range x {
		d.errors[i] = h * (71.0/57600*k1[i] - 71.0/16695*k3[i] + 71.0/1920*k4[i] - 17253.0/339200*k5[i] + 22.0/525*k6[i] - 1.0/40*k7[i])
	}
	return d.excess(x, d.errors)
}

// settle repeats a step that is longer than a delay, and so reads its own
// result, until that no longer changes. Short delays then need no short steps.
func (d *dormandPrince) settle(t, to float64, x []float64) bool {
	const rounds, shareOfTolerance = 12, 0.05
	for range rounds {
		copy(d.previous, d.next)
		d.fitBends(to-t, x)
		d.History.addStep(to, d.next, d.bends)
		d.stages(t, to-t, x)
		d.History.dropStep()
		settled := true
		for i, v := range d.next {
			settled = settled && math.Abs(v-d.previous[i]) <= shareOfTolerance*(d.atol+d.rtol*math.Abs(v))
		}
		if settled {
			return true
		}
	}
	return false
}

func (d *dormandPrince) stages(t, h float64, x []float64) {
	n := len(x)
	y, k1, k2, k3, k4, k5, k6 := d.next[:n], d.slope[:n], d.k2[:n], d.k3[:n], d.k4[:n], d.k5[:n], d.k6[:n]
	for i, v := range x {
		y[i] = v + h*(1.0/5*k1[i])
	}
	d.drift(t+h/5, y, k2)
	for i, v := range x {
		y[i] = v + h*(3.0/40*k1[i]+9.0/40*k2[i])
	}
	d.drift(t+0.3*h, y, k3)
	for i, v := range x {
		y[i] = v + h*(44.0/45*k1[i]-56.0/15*k2[i]+32.0/9*k3[i])
	}
	d.drift(t+0.8*h, y, k4)
	for i, v := range x {
		y[i] = v + h*(19372.0/6561*k1[i]-25360.0/2187*k2[i]+64448.0/6561*k3[i]-212.0/729*k4[i])
	}
	d.drift(t+8.0/9*h, y, k5)
	for i, v := range x {
		y[i] = v + h*(9017.0/3168*k1[i]-355.0/33*k2[i]+46732.0/5247*k3[i]+49.0/176*k4[i]-5103.0/18656*k5[i])
	}
	d.drift(t+h, y, k6)
	for i, v := range x {
		y[i] = v + h*(35.0/384*k1[i]+500.0/1113*k3[i]+125.0/192*k4[i]-2187.0/6784*k5[i]+11.0/84*k6[i])
	}
	d.drift(t+h, y, d.k7)
}

func (d *dormandPrince) fitBends(h float64, x []float64) {
	k1, k3, k4, k5, k6, k7 := d.slope, d.k3, d.k4, d.k5, d.k6, d.k7
	for i, v := range x {
		rise := d.next[i] - v
		first := h*k1[i] - rise
		d.bends[i] = bend{first, rise - h*k7[i] - first, h * (-12715105075.0/11282082432*k1[i] +
			87487479700.0/32700410799*k3[i] - 10690763975.0/1880347072*k4[i] + 701980252875.0/199316789632*k5[i] -
			1453857185.0/822651844*k6[i] + 69997945.0/29380423*k7[i])}
	}
}

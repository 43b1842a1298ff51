package solve

import (
	"math"

	"abcdb/internal/base/numeric"
)

// A Jacobian holds the derivatives of a system's drift.
type Jacobian struct {
	*Sparsity
	// Eval writes the drift, then its derivative by the time, and then the
	// entries that the sparsity lists.
	Eval Func
	// Autonomous says that the derivative by the time is always zero.
	Autonomous bool
}

// rosenbrock is Rodas5P (Steinebach, BIT Numerical Mathematics 63, 2023): eight
// stages, L-stable and stiffly accurate. With W = I / (h γ) - J, stage i solves
//
//	W k_i = f(t + α_i h, x + Σ a_ij k_j) + Σ c_ij k_j / h + h γ_i ∂f/∂t.
type rosenbrock struct {
	*step
	lu *factors
	k  [8][]float64
	// linear is what the Jacobian's Eval gave at the start of the step, if fresh.
	linear                   []float64
	middle, residual, tidied []float64
}

const rodasGamma = 0.21193756319429014

func newRosenbrock(s *step) *rosenbrock {
	n := len(s.Names)
	r := &rosenbrock{
		step: s, lu: newFactors(s.Jacobian.Sparsity), linear: make([]float64, 2*n+len(s.Jacobian.slots)),
		middle: make([]float64, n), residual: make([]float64, n), tidied: make([]float64, n),
	}
	for i := range r.k {
		r.k[i] = make([]float64, n)
	}
	return r
}

func (r *rosenbrock) restart(float64, []float64) { r.fresh, r.careful = false, false }

func (r *rosenbrock) accept() { r.fresh = false }

func (r *rosenbrock) attempt(t, to float64, x []float64, interpolated bool) (excess float64, worst int) {
	n, h := len(x), to-t
	if !r.fresh {
		r.linearize(t, x)
	}
	r.lu.factorize(1/(h*rodasGamma), r.linear[2*n:])
	r.History.lookBack()
	// A step may be no longer than a delay, or it would read its own result.
	r.stages(t, h, x)
	if r.History.lookedAhead() {
		return math.Inf(1), 0
	}
	excess, worst = r.excess(x, r.k[7])
	if math.IsNaN(excess) && !r.careful {
		r.careful, r.fresh = true, false
		return r.attempt(t, to, x, interpolated)
	}
	if excess <= 1 && (interpolated || !r.Jacobian.Autonomous) {
		r.fitBends(x)
		if inside, state := r.defect(t, h, x); !(inside <= excess) {
			return inside, state
		}
	}
	return excess, worst
}

// seen keeps a state that has died away from spoiling a root or a power.
func (r *rosenbrock) seen(x []float64) []float64 {
	if !r.careful {
		return x
	}
	for i, v := range x {
		r.tidied[i] = r.tidy(v)
	}
	return r.tidied
}

func (r *rosenbrock) drift(t float64, x, dx []float64) { r.step.drift(t, r.seen(x), dx) }

func (r *rosenbrock) linearize(t float64, x []float64) {
	r.Jacobian.Eval(r.inside(t), r.seen(x), r.linear)
	r.fresh = true
	// A root has no finite slope at zero. The error control keeps the step short
	// until the state has left that point.
	slopes := r.linear[len(x):]
	for i, v := range slopes {
		if !numeric.Finite(v) {
			slopes[i] = 0
		}
	}
}

func (r *rosenbrock) stages(t, h float64, x []float64) {
	n, overH := len(x), 1/h
	y, f, byTime := r.next[:n], r.linear[:n], r.linear[n:][:n]
	k1, k2, k3, k4, k5, k6, k7, k8 := r.k[0][:n], r.k[1][:n], r.k[2][:n], r.k[3][:n], r.k[4][:n], r.k[5][:n], r.k[6][:n], r.k[7][:n]
	for i := range x {
		k1[i] = f[i] + h*rodasGamma*byTime[i]
	}
	r.lu.solve(k1)

	for i, v := range x {
		y[i] = v + 3*k1[i]
	}
	r.drift(t+0.6358126895828704*h, y, k2)
	for i := range x {
		k2[i] += overH*(-14.155112264123755*k1[i]) - h*0.42387512638858027*byTime[i]
	}
	r.lu.solve(k2)

	for i, v := range x {
		y[i] = v + (2.849394379747939*k1[i] + 0.45842242204463923*k2[i])
	}
	r.drift(t+0.4095798393397535*h, y, k3)
	for i := range x {
		k3[i] += overH*(-17.97296035885952*k1[i]-2.859693295451294*k2[i]) - h*0.3384627126235924*byTime[i]
	}
	r.lu.solve(k3)

	for i, v := range x {
		y[i] = v + (-6.954028509809101*k1[i] + 2.489845061869568*k2[i] - 10.358996098473584*k3[i])
	}
	r.drift(t+0.9769306725060716*h, y, k4)
	for i := range x {
		k4[i] += overH*(147.12150275711716*k1[i]-1.41221402718213*k2[i]+71.68940251302358*k3[i]) + h*1.8046452872882734*byTime[i]
	}
	r.lu.solve(k4)

	for i, v := range x {
		y[i] = v + (2.8029986275628964*k1[i] + 0.5072464736228206*k2[i] - 0.3988312541770524*k3[i] - 0.04721187230404641*k4[i])
	}
	r.drift(t+0.4288403609558664*h, y, k5)
	for i := range x {
		k5[i] += overH*(165.43517024871676*k1[i]-0.4592823456491126*k2[i]+42.90938336958603*k3[i]-5.961986721573306*k4[i]) + h*2.325825639765069*byTime[i]
	}
	r.lu.solve(k5)

	for i, v := range x {
		y[i] = v + (-7.502846399306121*k1[i] + 2.561846144803919*k2[i] - 11.627539656261098*k3[i] - 0.18268767659942256*k4[i] + 0.030198172008377946*k5[i])
	}
	r.drift(t+h, y, k6)
	for i := range x {
		k6[i] += overH * (24.854864614690072*k1[i] - 3.0009227002832186*k2[i] + 47.4931110020768*k3[i] + 5.5814197821558125*k4[i] - 0.6610691825249471*k5[i])
	}
	r.correct(k6)

	r.drift(t+h, y, k7)
	for i := range x {
		k7[i] += overH * (30.91273214028599*k1[i] - 3.1208243349937974*k2[i] + 77.79954646070892*k3[i] + 34.28646028294783*k4[i] -
			19.097331116725623*k5[i] - 28.087943162872662*k6[i])
	}
	r.correct(k7)

	r.drift(t+h, y, k8)
	for i := range x {
		k8[i] += overH * (37.80277123390563*k1[i] - 3.2571969029072276*k2[i] + 112.26918849496327*k3[i] + 66.9347231244047*k4[i] -
			40.06618937091002*k5[i] - 54.66780262877968*k6[i] - 9.48861652309627*k7[i])
	}
	r.correct(k8)
}

// correct finishes one of the last three stages, each of which improves the
// state at the end of the step. So the last is also the estimate of the error.
func (r *rosenbrock) correct(k []float64) {
	r.lu.solve(k)
	next := r.next[:len(k)]
	for i, v := range k {
		next[i] += v
	}
}

func (r *rosenbrock) fitBends(x []float64) {
	n := len(x)
	k1, k2, k3, k4, k5, k6, k7, k8 := r.k[0][:n], r.k[1][:n], r.k[2][:n], r.k[3][:n], r.k[4][:n], r.k[5][:n], r.k[6][:n], r.k[7][:n]
	for i := range x {
		first := 25.948786856663858*k1[i] - 2.5579724845846235*k2[i] + 10.433815404888879*k3[i] - 2.3679251022685204*k4[i] +
			0.524948541321073*k5[i] + 1.1241088310450404*k6[i] + 0.4272876194431874*k7[i] - 0.17202221070155493*k8[i]
		second := -9.91568850695171*k1[i] - 0.9689944594115154*k2[i] + 3.0438037242978453*k3[i] - 24.495224566215796*k4[i] +
			20.176138334709044*k5[i] + 15.98066361424651*k6[i] - 6.789040303419874*k7[i] - 6.710236069923372*k8[i]
		third := 11.419903575922262*k1[i] + 2.8879645146136994*k2[i] + 72.92137995996029*k3[i] + 80.12511834622643*k4[i] -
			52.072871366152654*k5[i] - 59.78993625266729*k6[i] - 0.15582684282751913*k7[i] + 4.883087185713722*k8[i]
		r.bends[i] = bend{first, second + third, -third}
	}
}

// defect estimates the error halfway through the step, from how far the
// interpolant misses the equations there. The method's own estimate sees only
// the end, where a stiff state that follows a forcing is right however long the
// step.
func (r *rosenbrock) defect(t, h float64, x []float64) (excess float64, worst int) {
	for i, from := range x {
		r.middle[i] = r.bends[i].interpolate(from, r.next[i], 0.5)
	}
	r.drift(t+h/2, r.middle, r.residual)
	for i, from := range x {
		r.residual[i] -= r.bends[i].slope(from, r.next[i], 0.5) / h
	}
	r.lu.solve(r.residual)
	return r.excess(x, r.residual)
}

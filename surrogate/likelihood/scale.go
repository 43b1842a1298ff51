package likelihood

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// scaleSample is the number of values that a scale is chosen from.
const scaleSample = 2000

// A warp is an increasing function of (x - origin) / width.
type warp struct {
	kind          warpKind
	origin, width float64
}

type warpKind uint8

const (
	straight warpKind = iota
	root
	arcsinh // for heavy tails, and with a small width the logarithm
)

func (w warp) at(x float64) float64 {
	x = max(-1e150, min((x-w.origin)/w.width, 1e150))
	switch w.kind {
	case root:
		return math.Copysign(math.Sqrt(math.Abs(x)), x)
	case arcsinh:
		return math.Asinh(x)
	}
	return x
}

func (w warp) logSlope(x float64) float64 {
	x = (x - w.origin) / w.width
	switch w.kind {
	case root:
		return -math.Log(2 * w.width * math.Sqrt(math.Abs(x)))
	case arcsinh:
		return -math.Log(w.width * math.Hypot(1, x))
	}
	return -math.Log(w.width)
}

// A scale makes an output continuous, of mean 0 and sd 1, and as near to normal
// about its linear regression as a warp can.
//
// A value that has a probability, as a count has, is spread evenly over an
// interval of its own. The density there is then in proportion to that probability.
type scale struct {
	step float64 // the interval of every value: 1 for counts, 0 if no value repeats
	warp
	atoms    []atom
	mean, sd float64
}

// An atom is a common value whose interval would be a spike, such as the 0 of a
// population that died out. A gap is opened for it on the warped scale.
type atom struct{ value, gap float64 }

// chooseScale takes values, and the linear functions of their parameters.
func chooseScale(values []float64, linear basis, r *rand.Rand) scale {
	sorted := slices.Sorted(slices.Values(values))
	s := scale{step: stepOf(sorted), sd: 1}
	places, spread, y := make([]float64, len(values)), make([]float64, len(values)), make([]float64, len(values))
	for i, x := range values {
		places[i] = r.Float64()
		spread[i] = x + s.step*(places[i]-0.5)
	}
	best := math.Inf(-1)
	for k, w := range warpsFor(sorted, s.step) {
		score := 0.0
		for i, x := range spread {
			y[i] = w.at(x)
			score += w.logSlope(x)
		}
		linear.remove(y)
		score -= float64(len(y)) * math.Log(floats.Norm(y, 2))
		if w.kind == arcsinh && w.origin != 0 {
			score -= 0.02 * float64(len(y)) // mild tails are more often curvature, which this would add to
		}
		if k == 0 || score > best+2 && !math.IsInf(score, 1) {
			best, s.warp = score, w
		}
	}
	standardise := func() {
		s.mean, s.sd = 0, 1
		for i, x := range values {
			y[i] = s.at(x, places[i])
		}
		if s.mean, s.sd = stat.MeanStdDev(y, nil); !(s.sd > 0) {
			s.sd = 1
		}
	}
	standardise()
	if s.atoms = s.atomsOf(sorted); len(s.atoms) > 0 {
		standardise()
	}
	return s
}

// stepOf is the least gap between values, if some of them repeat.
func stepOf(sorted []float64) float64 {
	step, repeats := math.Inf(1), false
	for i := 1; i < len(sorted); i++ {
		if gap := sorted[i] - sorted[i-1]; gap == 0 {
			repeats = true
		} else {
			step = min(step, gap)
		}
	}
	if !repeats || math.IsInf(step, 1) {
		return 0
	}
	return step
}

func warpsFor(sorted []float64, step float64) []warp {
	centre, width := centreAndWidth(sorted)
	warps := []warp{{straight, centre, width}, {arcsinh, centre, width}}
	if positive := slices.IndexFunc(sorted, func(x float64) bool { return x > 0 }); sorted[0] >= 0 && positive >= 0 {
		least := sorted[positive]
		if positive == 0 {
			least /= 4
		}
		warps = append(warps, warp{root, -step / 2, width}, warp{arcsinh, 0, least})
	}
	return warps
}

func (s scale) atomsOf(sorted []float64) (atoms []atom) {
	for start, end := 0, 0; start < len(sorted); start = end {
		x := sorted[start]
		for end < len(sorted) && sorted[end] == x {
			end++
		}
		share, interval := float64(end-start)/float64(len(sorted)), s.warp.at(x+s.step/2)-s.warp.at(x-s.step/2)
		if end-start >= 3 && share >= 0.01 && interval < share*s.sd/3 {
			atoms = append(atoms, atom{x, max(share, 0.2) * s.sd})
		}
	}
	return atoms
}

// at puts x at the given place in its interval, from 0 to 1.
func (s scale) at(x, place float64) float64 {
	y := s.warp.at(x + s.step*(place-0.5))
	for _, a := range s.atoms {
		if x > a.value {
			y += a.gap
		} else if x == a.value {
			y += a.gap * place
		}
	}
	const limit = 30 // beyond which an outlier would only upset the sums
	return max(-limit, min((y-s.mean)/s.sd, limit))
}

// place is random for a simulation. The observed data have no r, and take the middle.
func place(r *rand.Rand) float64 {
	if r == nil {
		return 0.5
	}
	return r.Float64()
}

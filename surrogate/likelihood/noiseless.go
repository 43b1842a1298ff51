package likelihood

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"abcdb/internal/base/numeric"
)

// Noiseless reports whether the outputs are a smooth function of the parameters.
// Noise is what a quadratic cannot fit, however small the neighbourhood. With
// many parameters or few simulations it cannot tell, and says no.
func Noiseless(s Simulations) bool {
	const mostParameters, centres, mostOutputs = 12, 9, 32
	var theta, outputs [][]float64
	for i, output := range s.Outputs {
		if output != nil {
			theta, outputs = append(theta, s.Theta[i]), append(outputs, output)
		}
	}
	d := len(s.Integer)
	near := (d+1)*(d+2) + 10
	if d > mostParameters || len(theta) < 4*near {
		return false
	}
	region := Enclose(theta, s.Integer)
	points := make([][]float64, len(theta))
	for i := range points {
		for k := range d {
			points[i] = append(points[i], region.coordinate(k, theta[i]))
		}
	}
	var small, large []neighbourhood
	for c := range centres {
		order := byDistance(points, points[c*len(points)/centres])
		small = append(small, newNeighbourhood(points, order[:near]))
		large = append(large, newNeighbourhood(points, order[:4*near]))
	}
	// The error of a quadratic grows as the cube of the radius; half of that will do.
	growth := max(1.4, math.Pow(4, 3/float64(d))/2)
	varying, smooth := 0, 0
	for k := 0; k < len(outputs[0]); k += 1 + len(outputs[0])/mostOutputs {
		values := numeric.Column(outputs, k)
		sorted := slices.Sorted(slices.Values(values))
		// Counts that are nearly always the same would pass for smooth.
		if floats.HasNaN(values) || sorted[len(sorted)/4] == sorted[3*len(sorted)/4] {
			continue
		}
		_, width := centreAndWidth(sorted)
		fine, coarse := roughness(small, values)/width, roughness(large, values)/width
		varying++
		if fine < 1e-5 || fine < 3e-3 && coarse > growth*fine {
			smooth++
		}
	}
	return 10*smooth > 8*varying
}

func byDistance(points [][]float64, centre []float64) []int {
	order, distances := make([]int, len(points)), make([]float64, len(points))
	for i, p := range points {
		order[i], distances[i] = i, floats.Distance(p, centre, 2)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(distances[a], distances[b]) })
	return order
}

type neighbourhood struct {
	members    []int
	quadratics basis
}

func newNeighbourhood(points [][]float64, members []int) neighbourhood {
	terms := make([][]float64, len(members))
	for i, member := range members {
		u := floats.SubTo(make([]float64, len(points[0])), points[member], points[members[0]])
		terms[i] = slices.Clone(u)
		for k := range u {
			for _, other := range u[:k+1] {
				terms[i] = append(terms[i], u[k]*other)
			}
		}
	}
	return neighbourhood{members, linearIn(terms)}
}

// roughness is the median over the neighbourhoods of the residual sd.
func roughness(neighbourhoods []neighbourhood, values []float64) float64 {
	var sds []float64
	for _, n := range neighbourhoods {
		y := numeric.Pick(values, n.members)
		n.quadratics.remove(y)
		sds = append(sds, floats.Norm(y, 2)/math.Sqrt(float64(len(y)-len(n.quadratics))))
	}
	slices.Sort(sds)
	return sds[len(sds)/2]
}

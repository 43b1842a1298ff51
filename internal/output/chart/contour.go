package chart

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// side is the number of cells along each axis of a contour's grid.
const side = 72

// Contours returns, for each share, the closed curves around the densest region
// that holds it. The points weigh alike, and are worth n independent ones.
func Contours(x, y Axis, points []Point, n float64, shares ...float64) (curves [][][]Point) {
	var us, vs []float64
	for _, p := range points {
		if u, v := x.Share(p.X), y.Share(p.Y); math.Abs(u-0.5) < 0.6 && math.Abs(v-0.5) < 0.6 {
			us, vs = append(us, u), append(vs, v)
		}
	}
	curves = make([][][]Point, len(shares))
	if len(us) < 20 {
		return curves
	}
	// The grid leans with the points, so that a narrow ridge stays narrow.
	_, slope := stat.LinearRegression(us, vs, nil, false)
	floats.AddScaled(vs, -slope, us)
	across, up := Axis{Min: floats.Min(us), Max: floats.Max(us)}.Padded(0.15), Axis{Min: floats.Min(vs), Max: floats.Max(vs)}.Padded(0.15)
	if math.IsNaN(slope + up.Min + up.Max) {
		return curves
	}
	var counts field
	cells := make([][2]int, len(us))
	for k := range us {
		cells[k] = [2]int{int(side * across.Share(us[k])), int(side * up.Share(vs[k]))}
		counts[cells[k][0]][cells[k][1]]++
	}
	density := counts.blurredAcross(n).blurredAcross(n)
	slices.SortFunc(cells, func(a, b [2]int) int { return cmp.Compare(density[b[0]][b[1]], density[a[0]][a[1]]) })
	for s, share := range shares {
		edge := cells[int(share*float64(len(cells)-1))]
		curves[s] = density.outlines(0.999 * density[edge[0]][edge[1]])
		for _, curve := range curves[s] {
			for k, p := range curve {
				u := across.At((p.X + 0.5) / side)
				curve[k] = Point{x.At(u), y.At(up.At((p.Y+0.5)/side) + slope*u)}
			}
		}
	}
	return curves
}

type field [side][side]float64

// blurredAcross smooths along the second index, and transposes.
func (f *field) blurredAcross(n float64) *field {
	sums, turned := make([]float64, side), new(field)
	for i := range f {
		floats.Add(sums, f[i][:])
	}
	width := 1.6 * bandwidth(sums, n) // two dimensions need more
	for i := range f {
		for j, mass := range blur(f[i][:], width) {
			turned[j][i] = mass
		}
	}
	return turned
}

// outlines goes by marching squares. Beyond the grid the field is 0, so all close.
func (f *field) outlines(level float64) (curves [][]Point) {
	type corner [2]int
	type edge [2]corner // from inside to outside
	at := func(c corner) float64 {
		if min(c[0], c[1]) < 0 || max(c[0], c[1]) >= side {
			return 0
		}
		return f[c[0]][c[1]]
	}
	var starts []edge
	next := map[edge]edge{}
	for cell := range (side + 1) * (side + 1) {
		i, j := cell/(side+1)-1, cell%(side+1)-1
		corners := [4]corner{{i, j}, {i + 1, j}, {i + 1, j + 1}, {i, j + 1}}
		inside := func(k int) bool { return at(corners[k%4]) > level }
		for k := range corners {
			if !inside(k) || inside(k+1) {
				continue
			}
			back := k + 2
			for !inside(back) {
				back++
			}
			leaving := edge{corners[k], corners[(k+1)%4]}
			starts, next[leaving] = append(starts, leaving), edge{corners[back%4], corners[(back-1)%4]}
		}
	}
	for _, e := range starts {
		var curve []Point
		for following, open := next[e]; open; following, open = next[e] {
			t := (at(e[0]) - level) / (at(e[0]) - at(e[1]))
			curve = append(curve, Point{float64(e[0][0]) + t*float64(e[1][0]-e[0][0]), float64(e[0][1]) + t*float64(e[1][1]-e[0][1])})
			delete(next, e)
			e = following
		}
		if curve != nil {
			curves = append(curves, append(curve, curve[0]))
		}
	}
	return curves
}

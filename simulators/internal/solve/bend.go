package solve

// A bend is how far a step's interpolating quartic departs from its chord.
type bend [3]float64

// interpolate gives the value at the share s of a step.
func (b *bend) interpolate(from, to, s float64) float64 {
	return from + s*(to-from+(1-s)*(b[0]+s*(b[1]+(1-s)*b[2])))
}

// slope is the derivative of that value by s.
func (b *bend) slope(from, to, s float64) float64 {
	return to - from + (1-2*s)*(b[0]+s*(b[1]+(1-s)*b[2])) + s*(1-s)*(b[1]+(1-2*s)*b[2])
}

// shorten makes it the bend of the first share s of its step.
func (b *bend) shorten(s float64) {
	square, cube, fourth := (b[1]-b[0]+b[2])*s*s, -(b[1]+2*b[2])*s*s*s, b[2]*s*s*s*s
	*b = bend{-square - cube - fourth, -cube - 2*fourth, fourth}
}

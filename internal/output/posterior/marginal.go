package posterior

import (
	"math"
	"slices"
	"sort"
)

// A Marginal is the weighted distribution of one parameter. With equal weights
// its figures are R's.
type Marginal struct {
	// values are distinct and ascending; cumulative has the weight up to each,
	// itself included.
	values, cumulative []float64
	// size plays the part of n, and ess is the number of independent draws that
	// would be as exact.
	size, ess float64
}

// Tabulated returns a marginal without Monte Carlo error, such as a known
// density on a fine grid. The masses are relative, and some must be positive.
func Tabulated(values, masses []float64) Marginal {
	m := orderOf(values).marginal(masses, 1e9)
	m.ess = math.Inf(1)
	return m
}

// Of returns the marginal of values of equal weight.
func Of(values []float64) Marginal {
	m := orderOf(values).marginal(slices.Repeat([]float64{1}, len(values)), float64(len(values)))
	m.ess = m.size
	return m
}

func (o ordered) marginal(weights []float64, size float64) Marginal {
	m := Marginal{values: make([]float64, 0, len(o.order)), cumulative: make([]float64, 0, len(o.order)), size: size}
	sum := 0.0
	for tied := range o.ties {
		if weight := sumAt(weights, tied); weight > 0 {
			sum += weight
			m.values, m.cumulative = append(m.values, o.values[tied[0]]), append(m.cumulative, sum)
		}
	}
	return m
}

// Empty reports whether no draw has a value, as may be for a derived quantity.
func (m Marginal) Empty() bool { return len(m.values) == 0 }

// ESS is the bulk effective size of chains, and otherwise the Kish size.
func (m Marginal) ESS() float64 { return m.ess }

func (m Marginal) total() float64 { return m.cumulative[len(m.cumulative)-1] }

// before is the weight of the values in front of the i-th.
func (m Marginal) before(i int) float64 {
	if i == 0 {
		return 0
	}
	return m.cumulative[i-1]
}

func (m Marginal) weight(i int) float64 { return m.cumulative[i] - m.before(i) }

// Below returns the share of the weight on values less than x.
func (m Marginal) Below(x float64) float64 {
	return m.before(sort.SearchFloat64s(m.values, x)) / m.total()
}

// Quantile is R's default, type 7, extended to weights: lined up by value, the
// draws are averaged over a window as wide as one effective draw.
func (m Marginal) Quantile(p float64) float64 {
	draw, place := m.total()/m.size, 1+float64((m.size-1)*p)
	from, to := (place-1)*draw, min(place*draw, m.total())
	first := sort.Search(len(m.values)-1, func(i int) bool { return m.cumulative[i] > from })
	if to <= m.cumulative[first] {
		return m.values[first]
	}
	sum := 0.0
	for i := first; i < len(m.values) && m.before(i) < to; i++ {
		sum += float64((min(m.cumulative[i], to) - max(m.before(i), from)) * m.values[i])
	}
	return sum / (to - from)
}

// Reaching returns the least value at which the distribution function reaches p.
func (m Marginal) Reaching(p float64) float64 {
	return m.values[sort.SearchFloat64s(m.cumulative[:len(m.values)-1], p*m.total())]
}

// Levels are those of a [Band].
var Levels = [...]float64{0.05, 0.25, 0.5, 0.75, 0.95}

// A Band has a distribution's quantiles at the [Levels].
type Band [len(Levels)]float64

// Band returns the median, with the middle 50% and 90% around it.
func (m Marginal) Band() (b Band) {
	for k, level := range Levels {
		b[k] = m.Quantile(level)
	}
	return b
}

// moments works with differences from the median, so that a narrow posterior far
// from zero keeps its digits. The sd of a single draw is NaN.
func (m Marginal) moments() (mean, sd float64) {
	centre, offset, squares := m.Quantile(0.5), 0.0, 0.0
	for i, value := range m.values {
		offset += m.weight(i) * (value - centre)
	}
	offset /= m.total()
	for i, value := range m.values {
		d := value - centre - offset
		squares += m.weight(i) * d * d
	}
	if m.size <= 1 {
		return centre + offset, math.NaN()
	}
	return centre + offset, math.Sqrt(squares / m.total() * m.size / (m.size - 1))
}

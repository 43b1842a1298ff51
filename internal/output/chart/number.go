package chart

import (
	"math"
	"strconv"
	"strings"
)

// roundAbove returns the least of 1, 2 and 5 times a power of ten from x on.
func roundAbove(x float64) float64 {
	power := math.Pow10(magnitude(x))
	for _, m := range []float64{1, 2, 5} {
		if m*power >= x {
			return m * power
		}
	}
	return 10 * power
}

func magnitude(x float64) int { return int(math.Floor(math.Log10(math.Abs(x)) + 1e-9)) }

// Number writes x down to the leading digit of resolution, which is positive.
func Number(x, resolution float64) string { return format(x, resolution, math.Abs(x)) }

// format takes its notation from the largest of the numbers that belong together.
func format(x, resolution, largest float64) string {
	if math.Abs(x) < resolution/2 {
		return "0"
	}
	const mostDigits = 16
	last := max(magnitude(resolution), magnitude(x)-mostDigits)
	if last < 6 && largest >= 1e-4 {
		return strconv.FormatFloat(x, 'f', max(-last, 0), 64)
	}
	text := strconv.FormatFloat(x, 'e', max(magnitude(x)-last, 0), 64)
	return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(text)
}

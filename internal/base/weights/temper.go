package weights

import (
	"math"
	"slices"
)

// Temper raises the power of a likelihood by up to room, as far as keeps a share of
// a sample's effective size. Each member has a log likelihood and a number of copies.
// It returns the rise, the new weights, and the log of the ratio of the two
// normalising constants.
func Temper(logLikelihoods, copies []float64, room, keep float64) (rise float64, after []float64, logRatio float64) {
	top := slices.Max(logLikelihoods)
	after = make([]float64, len(copies))
	weigh := func(rise float64) (kept, mean float64) {
		var n, sum, squares float64
		for i, c := range copies {
			w := math.Exp(rise * (logLikelihoods[i] - top))
			after[i] = c * w
			n, sum, squares = n+c, sum+c*w, squares+c*w*w
		}
		return sum * sum / squares / n, sum / n
	}
	rise = room
	if kept, _ := weigh(rise); kept < keep {
		// Log likelihoods under a prior can span hundreds of decades.
		low, high := math.Log(math.SmallestNonzeroFloat64), math.Log(room)
		for range 60 {
			middle := (low + high) / 2
			if kept, _ := weigh(math.Exp(middle)); kept < keep {
				high = middle
			} else {
				low = middle
			}
		}
		rise = math.Exp(high)
	}
	_, mean := weigh(rise)
	return rise, after, rise*top + math.Log(mean)
}

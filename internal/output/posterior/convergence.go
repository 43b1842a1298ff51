package posterior

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// mean is exact for a constant series, whose variance must come out as 0.
func mean(series []float64) float64 {
	sum := 0.0
	for _, x := range series {
		sum += x - series[0]
	}
	return series[0] + sum/float64(len(series))
}

// rhat is the potential scale reduction of series of one length. It is NaN if
// all values are alike, and infinite if each series stands still.
func rhat(series [][]float64) float64 {
	if len(series) == 0 {
		return math.NaN()
	}
	n, means, within := float64(len(series[0])), make([]float64, len(series)), 0.0
	for k, s := range series {
		means[k] = mean(s)
		for _, x := range s {
			within += (x - means[k]) * (x - means[k])
		}
	}
	within /= (n - 1) * float64(len(series))
	return math.Sqrt((n*variance(means)/within + n - 1) / n)
}

func variance(means []float64) float64 {
	if floats.Min(means) == floats.Max(means) {
		return 0
	}
	return stat.Variance(means, nil)
}

// ess is the effective size of series of one length, by Geyer's initial monotone
// sequence. It centres them in place.
func ess(series [][]float64) float64 {
	if len(series) == 0 || len(series[0]) < 3 {
		return math.NaN()
	}
	n, means := len(series[0]), make([]float64, len(series))
	for k, s := range series {
		means[k] = mean(s)
		floats.AddConst(-means[k], s)
	}
	covariance := autocovariance{series: series}
	spread := covariance.at(0)
	within, total := spread*float64(n)/float64(n-1), spread+variance(means)
	if total == 0 {
		return math.NaN()
	}
	rho := func(lag int) float64 { return 1 - (within-covariance.at(lag))/total }

	lag, even, odd := 0, 1.0, rho(1)
	sum, ceiling := 0.0, math.Inf(1)
	for lag < n-5 && even+odd > 0 {
		ceiling = min(ceiling, even+odd)
		sum += ceiling
		lag += 2
		even, odd = rho(lag), rho(lag+1)
	}
	if lag == 0 {
		sum = 1 // as in R, where 1:0 is not empty
	}
	if even+odd < 0 {
		even = max(even, 0)
	}
	draws := float64(n * len(series))
	return draws / max(2*sum-1+even, 1/math.Log10(draws))
}

// An autocovariance is the mean of those of centred series. Chains that mix need
// only a few lags, which are quicker one by one than through a transform.
type autocovariance struct {
	series [][]float64
	all    []float64
}

const directLags = 200

func (a *autocovariance) at(lag int) float64 {
	n, sum := len(a.series[0]), 0.0
	if lag < directLags {
		for _, s := range a.series {
			sum += floats.Dot(s[:n-lag], s[lag:])
		}
	} else {
		if a.all == nil {
			a.all = laggedProducts(a.series)
		}
		sum = a.all[lag]
	}
	return sum / float64(n*len(a.series))
}

// laggedProducts sums x[i]·x[i+lag] over all series, for every lag.
func laggedProducts(series [][]float64) []float64 {
	n := len(series[0])
	size := smoothSize(2 * n)
	fft, padded := fourier.NewFFT(size), make([]float64, size)
	spectrum, power := make([]complex128, size/2+1), make([]float64, size/2+1)
	for _, s := range series {
		copy(padded, s)
		for i, c := range fft.Coefficients(spectrum, padded) {
			power[i] += real(c)*real(c) + imag(c)*imag(c)
		}
	}
	for i, p := range power {
		spectrum[i] = complex(p/float64(size), 0)
	}
	return fft.Sequence(padded, spectrum)[:n]
}

// smoothSize returns the least 2^a·3^b from n on. A transform whose size has a
// large prime factor takes quadratic time.
func smoothSize(n int) int {
	best := math.MaxInt
	for threes := 1; threes < 3*n; threes *= 3 {
		size := threes
		for size < n {
			size *= 2
		}
		best = min(best, size)
	}
	return best
}

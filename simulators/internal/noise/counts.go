package noise

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// From this mean on, a count is drawn from its normal approximation: the exact
// samplers take differences of logarithms that rounding would swamp.
const hugeMean = 1e10

var poisson = Distribution{
	Name: "poisson", Arguments: []string{"mean"},
	rule: "the mean must be finite and not negative",
	Draw: func(random *rand.Rand, mean, _, _ float64) float64 { return drawPoisson(random, mean) },
	LogDensity: func(y Datum, mean, _, _ float64) float64 {
		mean = math.Abs(mean)
		return y.constant + timesLog(y.x, mean) - mean
	},
	Prepare: prepareCount, Centre: meanCount, Excludes: notCount,
}

func drawPoisson(random *rand.Rand, mean float64) float64 {
	switch {
	case !nonNegative(mean):
		return math.NaN()
	case mean <= 0:
		return 0
	case mean >= hugeMean:
		return math.Round(drawNormal(random, mean, math.Sqrt(mean)))
	}
	return distuv.Poisson{Lambda: mean, Src: random}.Rand()
}

var binomial = Distribution{
	Name: "binomial", Arguments: []string{"n", "p"},
	rule: "n must be finite and not negative, and p between 0 and 1",
	Draw: func(random *rand.Rand, n, p, _ float64) float64 { return drawBinomial(random, math.Round(n), p) },
	LogDensity: func(y Datum, n, p, _ float64) float64 {
		rest := math.Round(n) - y.x
		if rest < 0 {
			return math.Inf(-1)
		}
		p = min(math.Abs(p), 2-p)
		v := y.constant + logRising(rest+1, y.x) + timesLog(y.x, (rest+1)*p)
		if rest > 0 {
			v += rest * math.Log1p(-p)
		}
		return v
	},
	Prepare: prepareCount,
	Centre:  func(n, p, _ float64) float64 { return math.Round(n) * min(max(p, 0), 1) },
	Excludes: func(y, n, _, _ float64) string {
		if y > math.Round(n) {
			return fmt.Sprintf("its n is only %v there", n)
		}
		return notCount(y, 0, 0, 0)
	},
}

func drawBinomial(random *rand.Rand, n, p float64) float64 {
	switch {
	case !nonNegative(n) || !nonNegative(p) || p > 1+slack:
		return math.NaN()
	case n == 0 || p <= 0:
		return 0
	case p >= 1:
		return n
	case p > 0.5:
		return n - drawBinomial(random, n, 1-p)
	case n >= hugeMean && p < 1e-5:
		return drawPoisson(random, n*p)
	case n >= hugeMean:
		return math.Round(drawNormal(random, n*p, math.Sqrt(n*p*(1-p))))
	}
	return distuv.Binomial{N: n, P: p, Src: random}.Rand()
}

// negbinomial has the variance mean + mean² / size.
var negbinomial = Distribution{
	Name: "negbinomial", Arguments: []string{"mean", "size"},
	rule: "the mean must be finite and not negative, and the size positive",
	Draw: func(random *rand.Rand, mean, size, _ float64) float64 {
		switch {
		case !nonNegative(mean) || !(size > 0):
			return math.NaN()
		case mean <= 0 || math.IsInf(size, 1):
			return drawPoisson(random, mean)
		}
		return drawPoisson(random, distuv.Gamma{Alpha: size, Beta: 1, Src: random}.Rand()/size*mean)
	},
	LogDensity: func(y Datum, mean, size, _ float64) float64 {
		if math.IsInf(size, 1) {
			return poisson.LogDensity(y, mean, 0, 0)
		}
		mean = math.Abs(mean)
		return y.constant + logRising(size, y.x) + timesLog(y.x, mean) - (size+y.x)*math.Log1p(mean/size)
	},
	Prepare: prepareCount, Centre: meanCount, Excludes: notCount,
}

func prepareCount(y float64) Datum { return Datum{y, -LogGamma(y + 1)} }

func meanCount(mean, _, _ float64) float64 { return max(mean, 0) }

func notCount(y, _, _, _ float64) string {
	if y < 0 || y != math.Trunc(y) {
		return "it gives only whole numbers that are not negative"
	}
	return ""
}

// timesLog is n log(x), and 0 where both are 0.
func timesLog(n, x float64) float64 {
	if n == 0 {
		return 0
	}
	return n * math.Log(x)
}

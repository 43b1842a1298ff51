package noise

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

const logRootTwoPi = 0.91893853320467274178

var normal = Distribution{
	Name: "normal", Arguments: []string{"mean", "sd"},
	rule: "mean and sd must be finite, and sd not negative",
	Draw: func(random *rand.Rand, mean, sd, _ float64) float64 { return drawNormal(random, mean, sd) },
	LogDensity: func(y Datum, mean, sd, _ float64) float64 {
		if sd = math.Abs(sd); sd == 0 || math.IsInf(mean, 0) {
			return pointMass(y.x == mean)
		}
		z := (y.x - mean) / sd
		return y.constant - math.Log(sd) - z*z/2
	},
	Prepare:  func(y float64) Datum { return Datum{y, -logRootTwoPi} },
	Centre:   first,
	Excludes: func(_, _, sd, _ float64) string { return noSpread("sd", sd) },
}

func drawNormal(random *rand.Rand, mean, sd float64) float64 {
	if math.IsInf(mean, 0) || !nonNegative(sd) {
		return math.NaN()
	}
	return mean + max(sd, 0)*random.NormFloat64()
}

var laplace = Distribution{
	Name: "laplace", Arguments: []string{"location", "scale"},
	rule: "location and scale must be finite, and the scale not negative",
	Draw: func(random *rand.Rand, location, scale, _ float64) float64 {
		if math.IsInf(location, 0) || !nonNegative(scale) {
			return math.NaN()
		}
		return location + max(scale, 0)*(random.ExpFloat64()-random.ExpFloat64())
	},
	LogDensity: func(y Datum, location, scale, _ float64) float64 {
		if scale = math.Abs(scale); scale == 0 || math.IsInf(location, 0) {
			return pointMass(y.x == location)
		}
		return y.constant - math.Log(scale) - math.Abs(y.x-location)/scale
	},
	Prepare:  func(y float64) Datum { return Datum{y, -math.Ln2} },
	Centre:   first,
	Excludes: func(_, _, scale, _ float64) string { return noSpread("scale", scale) },
}

var student = Distribution{
	Name: "student", Arguments: []string{"df", "location", "scale"},
	rule: "df must be positive, location and scale finite, and the scale not negative",
	Draw: func(random *rand.Rand, df, location, scale float64) float64 {
		if !(df > 0) || math.IsInf(location, 0) {
			return math.NaN()
		}
		// Below this, the quotient would overflow for the smallest df.
		const leastPrecision = 1e-200
		precision := 1.0
		if !math.IsInf(df, 1) {
			precision = max(distuv.Gamma{Alpha: df / 2, Beta: 1, Src: random}.Rand()/(df/2), leastPrecision)
		}
		return location + drawNormal(random, 0, scale)/math.Sqrt(precision)
	},
	LogDensity: func(y Datum, df, location, scale float64) float64 {
		if scale = math.Abs(scale); scale == 0 || math.IsInf(df, 1) {
			return normal.LogDensity(y, location, scale, 0)
		}
		z := (y.x - location) / scale
		return y.constant + logRising(df/2, 0.5) - math.Log(scale) - (df+1)/2*math.Log1p(z*z/df)
	},
	Prepare:  normal.Prepare,
	Centre:   func(_, location, _ float64) float64 { return location },
	Excludes: func(_, _, _, scale float64) string { return noSpread("scale", scale) },
}

// Noise on the scale of log10 is one of these, with both arguments times log(10).
var (
	lognormal  = exponentiated(&normal, "meanlog", "sdlog")
	loglaplace = exponentiated(&laplace, "location", "scale")
)

// exponentiated is the distribution of a value whose logarithm follows d.
func exponentiated(d *Distribution, location, scale string) Distribution {
	return Distribution{
		Name: "log" + d.Name, Arguments: []string{location, scale},
		rule:       location + " must be the logarithm of a value that is not negative, and " + scale + " finite and not negative",
		Draw:       func(random *rand.Rand, a, b, _ float64) float64 { return math.Exp(a + d.Draw(random, 0, b, 0)) },
		LogDensity: d.LogDensity,
		Prepare: func(y float64) Datum {
			datum := d.Prepare(math.Log(y))
			if y > 0 {
				datum.constant -= datum.x
			}
			return datum
		},
		Centre: func(a, _, _ float64) float64 { return math.Exp(a) },
		Excludes: func(y, _, b, _ float64) string {
			if y <= 0 {
				return "it gives only positive values"
			}
			return noSpread(scale, b)
		},
	}
}

func first(a, _, _ float64) float64 { return a }

func noSpread(name string, scale float64) string {
	if scale <= 0 {
		return fmt.Sprintf("its %s is %v there", name, scale)
	}
	return ""
}

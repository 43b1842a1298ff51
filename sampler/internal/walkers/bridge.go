package walkers

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"abcdb/internal/base/numeric"
	"abcdb/sampler/internal/metropolis"
	"abcdb/sampler/record"
)

// Evidence is by bridge sampling (Meng and Wong, 1996), between each half's settled states
// and fresh draws from its fit. It takes the log weights of those draws, and the states'
// effective size. Unlike importance sampling, it needs the fit only to overlap the posterior.
func (c *Chains) Evidence(fresh [2][]float64, size float64) record.Evidence {
	const mostSnapshots, rounds = 50, 40
	settled, scratch := c.settled(), c.kernel.Space.Vector()
	n := min(len(settled), mostSnapshots)
	// own has the log weights of each walker's states.
	own := numeric.Generate(len(c.particles), func(walker int) []float64 {
		states := numeric.Generate(n, func(k int) metropolis.Particle { return settled[k*len(settled)/n][walker] })
		places := c.spread(states, walker)
		return numeric.Generate(n, func(k int) float64 {
			return states[k].Height() - c.Fits[walker%2].LogDensity(places[k], states[k].LogPrior, scratch)
		})
	})
	drawn := slices.Concat(fresh[:]...)
	share := size / (size + float64(len(drawn)))
	e := record.Evidence{Log: stat.Mean(numeric.Column(own, 0), nil)}
	for range rounds {
		ofDraws := numeric.Map(drawn, func(logWeight float64) float64 { return 1 / (share + (1-share)*math.Exp(e.Log-logWeight)) })
		ofWalkers := numeric.Map(own, func(logWeights []float64) float64 {
			return floats.Sum(numeric.Map(logWeights, func(logWeight float64) float64 { return 1 / (share*math.Exp(logWeight-e.Log) + 1 - share) })) / float64(n)
		})
		above, aboveVariance := stat.MeanVariance(ofDraws, nil)
		below, belowVariance := stat.MeanVariance(ofWalkers, nil)
		e.Log += math.Log(above / below)
		e.SE = math.Sqrt(aboveVariance/above/above/float64(len(ofDraws)) + belowVariance/below/below/float64(len(ofWalkers)))
	}
	return e
}

package modes

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"abcdb/internal/base/circle"
	"abcdb/internal/base/numeric"
	"abcdb/internal/base/words"
	"abcdb/sampler/internal/metropolis"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/record"
)

// A Summary has a posterior's draws by their mode.
type Summary struct {
	*Partition
	draws   [][]metropolis.Particle
	weights [][]float64
	total   float64
}

// Summarize takes draws with relative weights.
func (p *Partition) Summarize(draws []metropolis.Particle, weights []float64) Summary {
	s := Summary{p, make([][]metropolis.Particle, p.Count), make([][]float64, p.Count), floats.Sum(weights)}
	for i, d := range draws {
		mode := p.Of(d.Z)
		s.draws[mode], s.weights[mode] = append(s.draws[mode], d), append(s.weights[mode], weights[i])
	}
	return s
}

func (s Summary) mass(mode int) float64 { return floats.Sum(s.weights[mode]) / s.total }

// Modes lists those that have enough mass to tell from stray draws.
func (s Summary) Modes(space *prior.Space) (modes []record.Mode) {
	const least = 0.005
	for mode, draws := range s.draws {
		m := record.Mode{Mass: s.mass(mode), Mean: space.Vector(), SD: space.Vector()}
		if m.Mass < least {
			continue
		}
		for j, p := range space.Priors {
			values := numeric.Map(draws, func(d metropolis.Particle) float64 { return d.Theta[j] })
			if lower, upper := p.Bounds(); p.Circular() {
				m.Mean[j], m.SD[j] = circle.Circle{Lower: lower, Upper: upper}.Moments(values, s.weights[mode])
			} else {
				m.Mean[j], m.SD[j] = stat.PopMeanStdDev(values, s.weights[mode])
			}
		}
		modes = append(modes, m)
	}
	slices.SortStableFunc(modes, func(a, b record.Mode) int { return cmp.Compare(b.Mass, a.Mass) })
	return modes
}

// Check asks whether several climbs reached each mode that matters. If only one or two
// did, others with a like basin may well have been missed. Its value is the share of the
// prior that all the search's draws miss once in twenty times.
func (s Summary) Check(search Result) record.Check {
	const leastMass = 0.02
	c := record.Check{Name: "modes", Value: min(3/float64(search.Draws), 1), Passed: true}
	for mode, draws := range s.draws {
		if s.mass(mode) < leastMass {
			continue
		}
		// A climb that ended below the typical draw has stopped at a lesser peak.
		heights, weights := numeric.Map(draws, metropolis.Particle.Height), slices.Clone(s.weights[mode])
		stat.SortWeighted(heights, weights)
		typical, climbs := stat.Quantile(0.5, stat.Empirical, heights, weights), 0
		for _, end := range search.Ends {
			if end.Height >= typical-1e-6 && s.Of(end.Z) == mode {
				climbs++
			}
		}
		if climbs < min(fewestClimbs, len(search.Ends)) || climbs == 0 {
			c.Passed, c.Message = false, fmt.Sprintf("Only %d of the search's %d climbs reached a mode that holds %s of the posterior, so other modes may be missing. "+
				"Run again with --set sampler.search=%d, or with narrower priors.", climbs, len(search.Ends), words.Percent(s.mass(mode)), min(4*search.Draws, 1_000_000))
			break
		}
	}
	return c
}

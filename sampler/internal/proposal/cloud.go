package proposal

import (
	"gonum.org/v1/gonum/floats"

	"abcdb/sampler/internal/exec"
)

// A Cloud is a set of points on the sampling scale, with positive weights.
type Cloud struct {
	Points  [][]float64
	Weights []float64
}

// Add takes a point, unless it has no weight.
func (c *Cloud) Add(z []float64, weight float64) {
	if weight > 0 {
		c.Points, c.Weights = append(c.Points, z), append(c.Weights, weight)
	}
}

// Join adds another cloud, with its weights scaled to the given total.
func (c *Cloud) Join(other Cloud, total float64) {
	scale := total / floats.Sum(other.Weights)
	for i, z := range other.Points {
		c.Add(z, scale*other.Weights[i])
	}
}

// thinned makes a fixed but irregular choice: every third point of a Halton
// design lies in one third of the space.
func (c Cloud) thinned(most int) (thin Cloud) {
	if len(c.Points) <= most {
		return c
	}
	for _, i := range exec.Address(0).Random().Perm(len(c.Points))[:most] {
		thin.Add(c.Points[i], c.Weights[i])
	}
	return thin
}

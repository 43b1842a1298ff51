package screen

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"abcdb/sampler/internal/design"
	"abcdb/sampler/record"
	"abcdb/surrogate"
)

type trainingData struct {
	ids       []record.ID
	z         [][]float64
	distances []float64
}

func (t *trainingData) add(id record.ID, z []float64, distance float64) {
	t.ids, t.z, t.distances = append(t.ids, id), append(t.z, z), append(t.distances, distance)
}

func (t *trainingData) fit(ctx context.Context, o surrogate.Options) (*surrogate.Model, error) {
	model, err := surrogate.Fit(ctx, t.z, t.distances, o)
	if err != nil {
		return nil, fmt.Errorf("fitting the surrogate: %w", err)
	}
	return model, nil
}

// trainingData is the whole design, except that the exact GP, whose cost is
// cubic, takes no more than Training points: the nearest, and a spread of the rest.
func (o Options) trainingData(d *design.Design) (data trainingData) {
	chosen, most := d.Points, o.Training
	if o.Kind == surrogate.Exact && len(chosen) > most {
		sorted := slices.SortedStableFunc(slices.Values(chosen), func(a, b design.Point) int { return cmp.Compare(a.Distance, b.Distance) })
		chosen = slices.Clone(sorted[:most/2])
		for k, n, rest := 0, most-most/2, sorted[most/2:]; k < n; k++ {
			chosen = append(chosen, rest[k*len(rest)/n])
		}
	}
	for _, p := range chosen {
		data.add(p.ID, p.Z, p.Distance)
	}
	return data
}

// focus is raised until it holds enough points to show their covariance. A
// surrogate that is shaped to a few points flatters them even when each is held
// out, and so hides its loss from the guard.
func (o Options) focus(d *design.Design) float64 {
	if o.Focus == nil {
		return 0
	}
	parameters, n := len(d.Points[0].Z), len(d.Points)
	return d.Raise(o.Focus.Epsilon, max(design.EnoughPoints, min(16*parameters*parameters, n/4), int(o.Focus.Share*float64(n))))
}

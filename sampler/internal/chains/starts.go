package chains

import (
	"slices"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/weights"
	"abcdb/sampler/internal/design"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/internal/screen"
	"abcdb/sampler/record"
)

// givenStarts stores the user's start without simulating it. Its weight is zero,
// so each chain leaves it for the first proposal within the tolerance.
func givenStarts(log *runlog.Log, theta []float64, n int) ([]record.ID, error) {
	stream, err := log.Open(record.Stream{Phase: record.PhaseWarmup, Kind: record.KindStart})
	if err != nil {
		return nil, err
	}
	start := record.Blank(stream.ID.At(1))
	if start.Theta = theta; stream.Records == 0 {
		err = log.Append([]record.Record{start})
	}
	return slices.Repeat([]record.ID{start.ID}, n), err
}

// drawStarts draws from the design's posterior, where the screen allows.
func drawStarts(d *design.Design, t record.Tolerance, h *screen.Screen, n int, seed exec.Seed) (starts []record.ID) {
	chances := make([]float64, len(d.Points))
	for i, p := range d.Points {
		// Points without weight stay in reserve, in case there are no others.
		const reserve = 1e-140
		if chances[i] = t.Weight(p.Distance); chances[i] > 0 && h != nil {
			chances[i] *= max(h.Tolerance.Weight(h.At(p.Z)), reserve)
		}
		chances[i] *= max(p.Weight, reserve)
	}
	picks := weights.Resample(chances, n, seed.For(record.PhaseWarmup, "start", 0).Random().Float64())
	return numeric.Map(picks, func(i int) record.ID { return d.Points[i].ID })
}

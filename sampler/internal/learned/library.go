package learned

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"slices"

	"abcdb/internal/badinput"
	"abcdb/sampler/internal/design"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/record"
	"abcdb/surrogate/likelihood"
)

// A training set has at most so many simulations and values, which bounds memory.
const (
	mostSimulations = 50_000
	mostValues      = 20_000_000
	// A round that only points the way does with fewer.
	mostForGuiding = 10_000
)

// A library is all simulations that a run may learn from: its own and a donor's.
type library struct {
	Sampler
	borrowed []record.ID
	features features
	// outputs has those of the last training set.
	outputs map[record.ID][]float64
}

// learnable says whether a stream's simulations are of the model as it is fitted,
// and were not chosen by their noise, as they are by a cheap model with the same seed.
func learnable(s record.Stream) bool {
	return s.Simulated > 0 && s.Phase != record.PhasePredict && s.Kind != record.KindCheap && s.Rule != record.RuleDelayed
}

// borrow fixes which of the donor's simulations are used, since it may go on.
func (s Sampler) borrow() (lasts []record.ID, err error) {
	log := s.Executor.Log
	text, streams, ok, err := log.Donor()
	if err != nil || !ok {
		return nil, err
	}
	var donor struct {
		checkpoint
		Pilot struct{ Borrowed []design.Segment }
	}
	if err := record.Decode(text, &donor); err != nil {
		return nil, err
	}
	lasts = donor.Learned.Borrowed
	for _, segment := range donor.Pilot.Borrowed {
		// The donor's own donor may not have kept its outputs, or may have screened them.
		if kept, err := s.hasOutputs(segment.Last); err != nil {
			return nil, err
		} else if kept && !segment.Screened {
			lasts = append(lasts, segment.Last)
		}
	}
	for _, stream := range streams {
		if !learnable(stream) {
			continue
		}
		last := stream.Last
		if last > stream.Records && stream.Kind != record.KindAhead {
			last = 0 // what lies beyond a gap has favoured the fast simulations
			err := log.Read(stream.ID.At(1), stream.ID.At(stream.Last), func(r record.Record) bool {
				if r.ID.Index() == last+1 {
					last++
				}
				return r.ID.Index() == last
			})
			if err != nil {
				return nil, err
			}
		}
		if last > 0 {
			lasts = append(lasts, stream.ID.At(last))
		}
	}
	if len(lasts) == 0 && s.Budget == 0 {
		return nil, badinput.Errorf("the run has no simulations to learn from; resume it first, or give --max-simulations")
	}
	return lasts, nil
}

func (s Sampler) hasOutputs(last record.ID) (kept bool, err error) {
	archive, err := s.Executor.Log.Archive()
	if err != nil || s.Replay != nil {
		return true, err
	}
	err = archive.ReadOutputs(last.Stream().At(1), last, func(r record.Record) bool {
		kept = r.Seed == 0 || r.Status != record.StatusOK || r.Output != nil
		return kept
	})
	return kept, err
}

// An entry is a simulation that may be chosen. The lowest ranks are: at random
// below 1 inside the region, and by their reach beyond it.
type entry struct {
	id     record.ID
	theta  []float64
	seed   int32
	failed bool
	rank   float64
}

// choose takes the simulations in the region, which is everywhere if nil, and
// the nearest beyond it if those are few. It looks at their parameters only.
func (l *library) choose(ctx context.Context, region *likelihood.Region, most int) (chosen []entry, err error) {
	log, lasts := l.Executor.Log, slices.Clone(l.borrowed)
	for _, stream := range log.Streams() {
		if learnable(stream) {
			lasts = append(lasts, stream.ID.At(stream.Last))
		}
	}
	most = max(500, min(most, mostValues/(len(l.Observed.Values)+4*l.Space.Size())))
	trim := func() {
		slices.SortStableFunc(chosen, func(a, b entry) int { return cmp.Compare(a.rank, b.rank) })
		chosen = chosen[:min(len(chosen), most)]
	}
	// Stream numbers differ between files, so the ranks follow the order of reading.
	random, total := l.Seed.For(record.PhaseSample, "choice", 0).Random(), 0
	for _, last := range lasts {
		err := log.Read(last.Stream().At(1), last, func(r record.Record) bool {
			if r.Seed == 0 {
				return ctx.Err() == nil
			}
			e, x := entry{r.ID, r.Theta, r.Seed, r.Status != record.StatusOK, random.Float64()}, l.features.of(r.Theta)
			if slices.ContainsFunc(x, func(v float64) bool { return math.IsNaN(v - v) }) {
				return true
			}
			if region != nil && region.Reach(x) > 1 {
				e.rank = region.Reach(x)
			}
			if total, chosen = total+1, append(chosen, e); len(chosen) == 2*most {
				trim()
			}
			return ctx.Err() == nil
		})
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
	}
	trim()
	successes, least := 0, max(150, min(total/5, 1000))
	for i, e := range chosen {
		if e.rank > 1 && successes >= least {
			return chosen[:i], nil
		}
		if !e.failed {
			successes++
		}
	}
	return chosen, nil
}

// training returns the chosen simulations with their outputs.
func (l *library) training(ctx context.Context, region *likelihood.Region, most int) (ids []record.ID, s likelihood.Simulations, err error) {
	chosen, err := l.choose(ctx, region, most)
	if err != nil {
		return nil, s, err
	}
	slices.SortFunc(chosen, func(a, b entry) int { return cmp.Compare(a.id, b.id) })
	s.Integer = l.features.integers()
	for _, e := range chosen {
		ids, s.Theta, s.Outputs = append(ids, e.id), append(s.Theta, l.features.of(e.theta)), append(s.Outputs, l.outputs[e.id])
	}
	l.outputs = map[record.ID][]float64{}
	cores := runtime.GOMAXPROCS(0)
	err = exec.InParallel(ctx, cores, func(ctx context.Context, core int) (err error) {
		for i := core; i < len(chosen) && err == nil; i += cores {
			if s.Outputs[i] == nil && !chosen[i].failed {
				s.Outputs[i], err = l.output(ctx, chosen[i])
			}
			err = cmp.Or(err, ctx.Err())
		}
		return err
	})
	for i, id := range ids {
		l.outputs[id] = s.Outputs[i]
	}
	return ids, s, err
}

func (l *library) output(ctx context.Context, e entry) ([]float64, error) {
	output, err := exec.OutputOf(ctx, l.Executor.Log, l.Replay, record.Record{ID: e.id, Theta: e.theta, Seed: e.seed})
	switch {
	case err != nil:
		return nil, err
	case output == nil:
		return nil, badinput.Errorf("the earlier run did not keep the output of every simulation, and those that it kept are not a fair sample. " +
			`Run it again with --set model.keep_outputs=all, or use "abcdb run --method learned"`)
	case len(output) != len(l.Observed.Values):
		return nil, badinput.Errorf("a stored output has %d values, but the observed data have %d", len(output), len(l.Observed.Values))
	}
	for k, x := range output {
		if math.IsNaN(x-x) && !math.IsNaN(l.Observed.Values[k]) {
			return nil, badinput.Errorf("the stored simulations have no output for value %d of the observed data; leave that value out", k+1)
		}
	}
	return output, nil
}

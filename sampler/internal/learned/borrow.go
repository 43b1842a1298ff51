package learned

import (
	"slices"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/tabular"
	"abcdb/sampler/internal/design"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/record"
)

// learnable says whether a stream's simulations are of the model as it is fitted,
// and were not chosen by their noise, as they are by a cheap model with the same seed.
func learnable(s record.Stream) bool {
	return s.Simulated > 0 && s.Phase != record.PhasePredict && s.Kind != record.KindCheap && s.Rule != record.RuleDelayed
}

// A donation fixes which simulations of earlier runs are learned from, since those may go on.
type donation struct {
	// Borrowed has the last record of each stream.
	Borrowed []record.ID `json:"borrowed,omitempty"`
	// Unfinished has the gaps before those, in order.
	Unfinished []record.ID `json:"unfinished,omitempty"`
}

func (s Sampler) borrow() (l donation, err error) {
	log := s.Executor.Log
	text, streams, ok, err := log.Donor()
	if err != nil || !ok {
		return l, err
	}
	var donor struct {
		checkpoint
		Pilot struct{ Borrowed []design.Segment }
	}
	if err := runlog.Decode(text, &donor); err != nil {
		return l, err
	}
	l = donor.Learned.donation
	for _, segment := range donor.Pilot.Borrowed {
		// The donor's own donor may not have kept its outputs, or may have screened them.
		if kept, err := s.hasOutputs(segment.Last); err != nil {
			return l, err
		} else if kept && !segment.Screened {
			l.Borrowed = append(l.Borrowed, segment.Last)
		}
	}
	for _, stream := range streams {
		if !learnable(stream) {
			continue
		}
		last, unfinished, err := fairPart(log, stream)
		if err != nil {
			return l, err
		}
		if last > 0 {
			l.Borrowed, l.Unfinished = append(l.Borrowed, stream.ID.At(last)), append(l.Unfinished, unfinished...)
		}
	}
	if len(l.Borrowed) == 0 && s.Budget == 0 {
		return l, badinput.Errorf("the run has no simulations to learn from; resume it first, or give --max-simulations")
	}
	slices.Sort(l.Unfinished)
	return l, nil
}

// fairPart is for a stream that was cut short. Its gaps are the slow simulations,
// so it is used only as far as they are too few to matter.
func fairPart(log *runlog.Log, stream record.Stream) (last int64, gaps []record.ID, err error) {
	if stream.Last <= stream.Records || stream.Kind == record.KindAhead {
		return stream.Last, nil, nil
	}
	var previous int64
	err = log.Read(stream.ID.At(1), stream.ID.At(stream.Last), func(r record.Record) bool {
		for previous++; previous < r.ID.Index(); previous++ {
			gaps = append(gaps, stream.ID.At(previous))
		}
		if int64(len(gaps))*tabular.RecordsForAGap <= previous {
			last = previous
		}
		return true
	})
	return last, slices.DeleteFunc(gaps, func(id record.ID) bool { return id.Index() > last }), err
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

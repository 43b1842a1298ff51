package learned

import (
	"abcdb/internal/badinput"
	"abcdb/sampler/internal/design"
	"abcdb/sampler/internal/record"
)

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

package exec

import (
	"context"

	"abcdb/sampler/record"
)

// Batch takes a stream from one index up to the sweep's Size, and returns those
// records without their outputs. Those that an earlier process stored are read,
// and not planned again. It keeps the counts in stream up to date.
func (e *Executor) Batch(ctx context.Context, stream *record.Stream, after int64, s Sweep) ([]record.Record, error) {
	records := make([]record.Record, s.Size-after)
	keep := func(r *record.Record) {
		kept := &records[r.ID.Index()-after-1]
		*kept = *r
		kept.Output, kept.Settled = nil, nil
	}
	if stream.Last > after {
		if err := e.Log.Read(stream.ID.At(after+1), stream.ID.At(s.Size), func(r record.Record) bool { keep(&r); return true }); err != nil {
			return nil, err
		}
	}
	if stream.Last > s.Size || stream.Records == s.Size {
		return records, nil
	}
	err := e.Sweep(ctx, Sweep{
		Stream: *stream, Size: s.Size, Budget: s.Budget,
		Plan: func(id record.ID) record.Record {
			r := s.Plan(id)
			keep(&r)
			return r
		},
		Decide: func(r *record.Record) { s.Decide(r); keep(r) },
	})
	if err != nil {
		return nil, err
	}
	stream.Records, stream.Last = s.Size, s.Size
	return records, nil
}

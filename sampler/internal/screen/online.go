package screen

import (
	"context"
	"errors"
	"slices"

	"abcdb/sampler/record"
	"abcdb/surrogate"
)

// NextUpdate returns the units of sampling that the next online update learns
// from: those after one number, up to another. The gaps double, so the adaptation
// dies away. Without updates, ok is false.
func (s *Surrogate) NextUpdate(firstGap int64) (after, until int64, ok bool) {
	return firstGap * (1<<s.saved.Updates - 1), firstGap * (2<<s.saved.Updates - 1), len(s.Online) > 0 && s.Exists()
}

// A Span is the records of one stream after one index, up to another.
type Span struct {
	Stream       record.StreamID
	After, Until int64
}

// Update adds the stored simulations of the spans to the surrogate.
func (s *Surrogate) Update(ctx context.Context, spans []Span) error {
	model, err := s.Model(s.saved.Version)
	if err != nil {
		return err
	}
	var added []record.ID
	for _, span := range spans {
		// In pieces, to keep memory flat however long the gaps grow.
		const piece = 1 << 16
		for after := span.After; after < span.Until && err == nil; after += piece {
			var data trainingData
			if data, err = s.newPoints(Span{span.Stream, after, min(after+piece, span.Until)}); err == nil && len(data.ids) > 0 {
				model, err = model.Update(ctx, data.z, data.distances)
				added = append(added, data.ids...)
			}
		}
	}
	s.saved.Updates++
	switch {
	case errors.Is(err, surrogate.ErrFull):
		return s.notify("online", `The exact surrogate is full, so online updates were skipped. surrogate.kind = "sparse" takes any number of points.`)
	case err != nil:
		return err
	case len(added) == 0:
		return s.log.Save(record.Milestone{})
	}
	return s.addVersion(ctx, model, added)
}

func (s *Surrogate) newPoints(span Span) (data trainingData, err error) {
	err = s.log.Read(span.Stream.At(span.After+1), span.Stream.At(span.Until), func(r record.Record) bool {
		if slices.Contains(s.Online, r.Outcome) {
			data.add(r.ID, s.space.Scaled(r.Theta), r.Distance)
		}
		return true
	})
	return data, err
}

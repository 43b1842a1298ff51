package protocol

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/internal/base/tabular"
	"abcdb/sampler"
	"abcdb/simulators/internal/experiment"
)

// A shaper brings a reply into the layout of the data.
type shaper struct {
	columns []string
	// matched remembers the latest names, which seldom change.
	matched atomic.Pointer[matching]
	// fitted is set once an answer has fitted the data.
	fitted atomic.Bool
}

// A matching has the place among the names of each data column, or -1.
type matching struct {
	names  []string
	places []int
}

func (s *shaper) match(names []string) []int {
	m := s.matched.Load()
	if m == nil || !slices.Equal(m.names, names) {
		m = &matching{names, experiment.MatchAll(s.columns, names)}
		s.matched.Store(m)
	}
	return m.places
}

// shape returns an error for names that do not fit the data, since every
// simulation would fail by them. After one that fitted, they fail only their own.
func (s *shaper) shape(r *reply, part *Part) error {
	if r.Status != sampler.StatusOK {
		return nil
	}
	misnamed := s.byName(r, part)
	if misnamed == "" && len(r.headers) > 0 {
		misnamed = s.byHeader(r, part)
	}
	if misnamed != "" && !s.fitted.Load() {
		return badinput.Errorf("model.command: %s", misnamed)
	}
	if misnamed != "" {
		r.invalidate(misnamed)
	}
	if r.Status == sampler.StatusOK && part.Size > 0 && !r.HasDistance {
		s.checkValues(r, part)
	}
	return nil
}

func (s *shaper) checkValues(r *reply, part *Part) {
	if len(r.Output) == part.Size {
		for _, i := range part.Gaps {
			if !numeric.Finite(r.Output[i]) {
				r.Output[i] = 0
			}
		}
	}
	measured := r.Result
	measured.Measure(tabular.Sized(part.Size))
	if measured.Status == sampler.StatusOK {
		s.fitted.Store(true)
	} else {
		r.Status, r.Message = measured.Status, measured.Message
	}
}

func (r *reply) invalidate(why string) {
	r.Result = sampler.Result{Status: sampler.StatusInvalid, Message: joinLines(why, r.Message), Elapsed: r.Elapsed}
}

// byName reads the named columns of a jsonl answer.
func (s *shaper) byName(r *reply, part *Part) (misnamed string) {
	if r.columns == nil {
		return ""
	}
	if part.Size == 0 {
		if len(r.columns) != 1 {
			r.invalidate("the output has named columns, but there are no observed data to match them to")
			return ""
		}
		r.Output = r.columns[0].values
		return ""
	}
	names := numeric.Map(r.columns, func(c column) string { return c.name })
	places := s.match(names)
	if j := slices.Index(places, -1); j >= 0 {
		return fmt.Sprintf("the output has no column %q, which the observed data have; it has %s", s.columns[j], listed(names))
	}
	r.Output = make([]float64, part.Size)
	for j, at := range places {
		values := r.columns[at].values
		if rows := part.Size / len(places); len(values) != rows || r.columns[at].problem != "" {
			r.invalidate(cmp.Or(r.columns[at].problem, fmt.Sprintf("the output's column %q has %d values, but there are %d rows to give", names[at], len(values), rows)))
			break
		}
		for i, v := range values {
			r.Output[i*len(places)+j] = v
		}
	}
	if r.HasDistance && !numeric.AllFinite(r.Output...) {
		r.invalidate("the output beside the distance is not finite")
	}
	return ""
}

// byHeader reads the numbers of an args simulator by the last line of text that
// names all the data's columns, and has as many names as a row has numbers.
func (s *shaper) byHeader(r *reply, part *Part) (misnamed string) {
	if part.Size == 0 {
		return ""
	}
	rows := part.Size / len(s.columns)
	for _, line := range slices.Backward(r.headers) {
		names := splitHeader(line)
		if len(names)*rows != len(r.Output) {
			continue
		}
		places := s.match(names)
		if !slices.Contains(places, -1) {
			output := make([]float64, 0, part.Size)
			for row := range slices.Chunk(r.Output, len(names)) {
				for _, at := range places {
					output = append(output, row[at])
				}
			}
			r.Output = output
			return ""
		}
		for j, at := range places {
			if at >= 0 && at != j && misnamed == "" && len(names) == len(places) {
				misnamed = fmt.Sprintf("the output's header has %q as column %d, but the observed data have it as column %d, and the header lacks %q; "+
					"give it the data's names, %s", names[at], at+1, j+1, s.columns[slices.Index(places, -1)], listed(s.columns))
			}
		}
	}
	return misnamed
}

// splitHeader reads names as R, pandas and NumPy write them.
func splitHeader(line string) []string {
	line = strings.TrimSpace(strings.TrimPrefix(strings.TrimPrefix(line, "\ufeff"), "#"))
	reader := csv.NewReader(strings.NewReader(line))
	reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = ' ', true, true
	if i := strings.IndexAny(line, ",\t"); i >= 0 {
		reader.Comma = rune(line[i])
	}
	names, _ := reader.Read()
	return names
}

func listed(names []string) string { return excerpt(fmt.Appendf(nil, "%q", names)) }

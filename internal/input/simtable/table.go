// Package simtable reads a table of simulations that were made elsewhere, and
// stores them as a run.
package simtable

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"abcdb/internal/base/numeric"
	"abcdb/sampler"
	"abcdb/sampler/dataset"
)

// A simulation is one row of a table.
type simulation struct {
	theta []float64
	sampler.Result
	// unkept is set for an exported success that has no output.
	unkept *unkept
}

// unkept has what an output is derived again from, and checked by. Either may be NaN.
type unkept struct {
	seed, distance float64
	line           int
}

// A reader takes one row at a time, so that a table may be of any size.
type reader struct {
	columns
	rows       *csv.Reader
	parameters []sampler.Parameter
	observed   dataset.Table
	// screened counts the rows that were left out because a cheap model had chosen them.
	screened int64
}

func newReader(in io.Reader, parameters []sampler.Parameter, observed dataset.Table) (*reader, error) {
	text := bufio.NewReaderSize(in, 1<<16)
	start, _ := text.Peek(1 << 16)
	if bytes.HasPrefix(start, []byte("\ufeff")) {
		_, _ = text.Discard(3)
	}
	first, _, _ := bytes.Cut(start, []byte("\n"))
	if bytes.ContainsRune(first, 0) || bytes.IndexAny(first, "[{") == 0 {
		return nil, errors.New("it is not a text table; save it as CSV, in UTF-8")
	}
	r := &reader{rows: csv.NewReader(text), parameters: parameters, observed: observed}
	r.rows.Comma = slices.MaxFunc([]rune(",;\t"), func(a, b rune) int {
		return bytes.Count(first, []byte{byte(a)}) - bytes.Count(first, []byte{byte(b)})
	})
	if !bytes.ContainsRune(first, r.rows.Comma) {
		r.rows.Comma = ' '
	}
	r.rows.FieldsPerRecord = -1
	r.rows.TrimLeadingSpace = r.rows.Comma != '\t'
	header, err := r.rows.Read()
	if errors.Is(err, io.EOF) {
		return nil, errors.New("it is empty")
	} else if err != nil {
		return nil, err
	}
	r.rows.ReuseRecord = true
	r.columns, err = findColumns(header, parameters, observed)
	return r, err
}

// next returns io.EOF after the last row.
func (r *reader) next() (s simulation, err error) {
	cells, err := r.rows.Read()
	for err == nil && r.leavesOut(cells) {
		cells, err = r.rows.Read()
	}
	if err != nil {
		return s, err
	}
	if s, err = r.parse(cells); err != nil {
		line, _ := r.rows.FieldPos(0)
		err = fmt.Errorf("line %d: %w", line, err)
	}
	return s, err
}

// leavesOut tells the rows of an export that are no fair draws from the model. A
// prediction may be of another scenario, or of other times. What passed a cheap
// model with the same seed was chosen by its noise, and what lies beyond a gap by its speed.
func (r *reader) leavesOut(cells []string) bool {
	has := func(column int, text string) bool {
		return column >= 0 && len(cells) == len(r.names) && cells[column] == text
	}
	if has(r.rule, string(sampler.RuleDelayed)) {
		r.screened++
		return true
	}
	return has(r.phase, string(sampler.PhasePredict)) || has(r.beyondGap, "1")
}

func (r *reader) parse(cells []string) (s simulation, err error) {
	if len(cells) != len(r.names) {
		return s, fmt.Errorf("it has %d cells, and the header has %d", len(cells), len(r.names))
	}
	for i, p := range r.parameters {
		x, err := r.number(cells, r.theta[i])
		switch {
		case err != nil:
			return s, err
		case !numeric.Finite(x):
			return s, fmt.Errorf("the parameter %s has no finite value", p.Name)
		case p.Prior.Integer() && x != math.Round(x), p.Prior.LogScale() && x <= 0:
			return s, fmt.Errorf("%s = %v is impossible under its prior, %s", p.Name, x, p.Prior)
		}
		s.theta = append(s.theta, x)
	}
	if r.output >= 0 {
		s.Result, err = r.exported(cells)
		if err == nil && s.Status == sampler.StatusOK && s.Output == nil {
			s.unkept = &unkept{}
			s.unkept.line, _ = r.rows.FieldPos(0)
			s.unkept.seed, _ = r.number(cells, r.seed)
			s.unkept.distance, _ = r.number(cells, r.distance)
		}
		return s, err
	}
	s.Output = make([]float64, len(r.values))
	for k, column := range r.values {
		if column < 0 {
			continue
		}
		if s.Output[k], err = r.number(cells, column); err != nil {
			return s, err
		}
		if x := s.Output[k]; !numeric.Finite(x) && math.IsNaN(r.observed.Values[k]) {
			s.Output[k] = 0 // it is compared with nothing
		}
	}
	return s, nil
}

// number gives NaN for a missing value.
func (r *reader) number(cells []string, column int) (float64, error) {
	if column < 0 {
		return math.NaN(), nil
	}
	text := strings.TrimSpace(cells[column])
	if text == "" || text == "NA" {
		return math.NaN(), nil
	}
	if r.rows.Comma == ';' {
		text = strings.Replace(text, ",", ".", 1)
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) {
		return 0, fmt.Errorf("column %.60q: %.60q is not a number", r.names[column], cells[column])
	}
	return x, nil
}

// exported reads the result in a row of "abcdb export --table simulations".
func (r *reader) exported(cells []string) (result sampler.Result, err error) {
	for _, status := range []sampler.Status{sampler.StatusError, sampler.StatusTimeout, sampler.StatusInvalid} {
		if cells[r.status] == status.String() {
			result.Status = status
			if r.message >= 0 {
				result.Message = strings.Clone(cells[r.message])
			}
			return result, nil
		}
	}
	switch {
	case cells[r.status] != sampler.StatusOK.String():
		return result, fmt.Errorf("the status %.60q is none of ok, error, timeout and invalid", cells[r.status])
	case cells[r.output] == "":
	case json.Unmarshal([]byte(cells[r.output]), &result.Output) != nil:
		return result, fmt.Errorf("the output %.60q is not a list of numbers such as [1, 2.5]", cells[r.output])
	case len(result.Output) != len(r.observed.Values):
		return result, fmt.Errorf("the output has %d values, but the observed data have %d; import it with the problem that made it", len(result.Output), len(r.observed.Values))
	}
	return result, nil
}

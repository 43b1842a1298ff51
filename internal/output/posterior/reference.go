package posterior

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
)

// Percentiles is a reference posterior: for each parameter by name, the values
// below which the shares P lie.
type Percentiles struct {
	P      []float64
	Values map[string][]float64
}

// ReadPercentiles reads CSV whose first column is p, and whose others are named
// after parameters.
func ReadPercentiles(r io.Reader) (Percentiles, error) {
	records, err := csv.NewReader(r).ReadAll()
	if err != nil {
		return Percentiles{}, err
	}
	if len(records) < 2 || len(records[0]) < 2 || records[0][0] != "p" {
		return Percentiles{}, errors.New("a table of percentiles needs the column p, then one for each parameter, and at least one row")
	}
	table := Percentiles{Values: map[string][]float64{}}
	for line, record := range records[1:] {
		for i, cell := range record {
			x, err := strconv.ParseFloat(cell, 64)
			switch name := records[0][i]; {
			case err != nil:
				return Percentiles{}, fmt.Errorf("line %d of the percentiles: %w", line+2, err)
			case i == 0:
				table.P = append(table.P, x)
			default:
				table.Values[name] = append(table.Values[name], x)
			}
		}
	}
	return table, nil
}

// KS returns the largest gap, over the table's parameters and percentiles,
// between the weighted share of draws below a percentile and its p.
func KS(s *Sample, table Percentiles) (float64, error) {
	if s.Draws == 0 {
		return 0, errors.New("the run has no draws")
	}
	gap := 0.0
	for name, values := range table.Values {
		p := slices.Index(s.Names, name)
		if p < 0 {
			return 0, fmt.Errorf("the run has no parameter %q", name)
		}
		m := s.marginal(orderOf(s.Values[p]))
		for i, x := range values {
			gap = max(gap, math.Abs(m.Below(x)-table.P[i]))
		}
	}
	return gap, nil
}

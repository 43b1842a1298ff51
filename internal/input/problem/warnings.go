package problem

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"abcdb/internal/base/tabular"
	"abcdb/sampler/dataset"
)

// Warnings say where the problem may not be what its author takes it for.
func (p *Problem) Warnings() []string {
	var warnings []string
	if p.Observed != nil {
		warnings = slices.Clone(p.Observed.warnings)
	}
	if unused := p.describe(p.Model).Unused(); len(unused) > 0 && p.Model.External() {
		warnings = append(warnings, "model.command has no {"+strings.Join(unused, "} or {")+"}, so the simulator does not get that value, and its posterior will be its prior")
	} else if len(unused) > 0 {
		warnings = append(warnings, fmt.Sprintf("the model does not use %s, so the data say nothing about that. Look for a misspelt name, or remove it from [parameters]", strings.Join(unused, " or ")))
	}
	if p.Observed != nil && p.Observed.Rows == "" && p.row().Input.ByRows && looksLikeSample(p.Data()) {
		warnings = append(warnings, `the observed rows look like a sample, but each is compared with the simulated row in its place, which gives a wrong posterior. `+
			`Under [model], set rows = "unordered" if their order means nothing, or else rows = "ordered"`)
	}
	if p.Observed != nil && p.traits().NeedsTolerance {
		warnings = append(warnings, p.Distance.Warnings(p.Data())...)
	}
	return warnings
}

// looksLikeSample reports whether there are many rows, with no times or
// covariates, and no row says anything about the next.
func looksLikeSample(data dataset.Table) bool {
	const fewest = 8
	if data.Times != nil || data.Covariates != nil || data.Rows() < fewest {
		return false
	}
	judged := false
	for _, group := range tabular.Groups(data) {
		for column := range data.Columns {
			var x []float64
			for _, row := range group.Rows {
				if v := data.Values[row*len(data.Columns)+column]; !math.IsNaN(v) {
					x = append(x, v)
				}
			}
			if len(x) < fewest {
				continue
			}
			// A sample's autocorrelation has the standard error 1 / sqrt(n).
			if stat.Correlation(x[1:], x[:len(x)-1], nil) > min(0.8, 3/math.Sqrt(float64(len(x)))) {
				return false
			}
			judged = true
		}
	}
	return judged
}

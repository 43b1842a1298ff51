package experiment

import (
	"cmp"
	"math"
	"slices"

	"abcdb/internal/base/badinput"
	"abcdb/simulators/internal/formula"
	"abcdb/simulators/internal/noise"
)

// An Entry says how a column of the output arises from the state.
type Entry struct {
	column int
	key    badinput.Place
	// row, if not nil, is the only one of the experiment's that it is for.
	row *int
	// If the entry is one distribution, block gives its arguments. Otherwise
	// distribution is nil, and block gives the value.
	block        *formula.Block
	distribution *noise.Distribution
}

// NewEntry compiles the entry of a column.
func NewEntry(p *formula.Program, role formula.Role, column int, source formula.Source) (*Entry, error) {
	block, err := p.Compile(role, source)
	if err != nil {
		return nil, err
	}
	e := &Entry{column: column, key: source.Key, block: block}
	if distribution, arguments := block.Noise(); distribution != nil {
		e.distribution, e.block = distribution, arguments
	}
	return e, nil
}

// UsesChange reports whether the entry looks at the previous observation.
func (e *Entry) UsesChange() bool { return e.block.UsesChange }

// CheckLikelihood says why the entries give the data no likelihood, if so.
func (e *Experiment) CheckLikelihood(entries []*Entry) error {
	for _, entry := range entries {
		switch {
		case entry.distribution != nil || !e.measures(entry.column):
		case entry.block.Draws == 0:
			return badinput.Errorf("%s gives no noise; a likelihood needs a distribution for each variable, such as normal(mean, sd) or poisson(mean)", entry.key)
		default:
			return badinput.Errorf("%s is not just one noise distribution; a likelihood needs the form normal(mean, sd), with no draw in its arguments and nothing around it", entry.key)
		}
	}
	return nil
}

// measures reports whether the experiment has data in a column.
func (e *Experiment) measures(column int) bool {
	return slices.ContainsFunc(e.Rows, func(row int) bool { return !math.IsNaN(e.layout.Values[row*len(e.layout.Columns)+column]) })
}

// A cell is one value of the output.
type cell struct {
	*Entry
	// index is its place in the output.
	index int
	// optional tells that the data lack it, and scored that its datum counts in
	// the likelihood.
	optional, scored bool
	datum            noise.Datum
}

// A Plan lists the values that an experiment gives. It does not change once it
// is built.
type Plan struct {
	rows                  []row
	likelihood, noiseless bool
	// verbatim lets values that are not finite through, where there are no data.
	verbatim bool
	// sizes has, for each column, that of the smallest datum other than zero, or 0.
	sizes []float64
}

type row struct {
	time       float64 // NaN if the data have none
	covariates []float64
	cells      []cell
}

// NewPlan observes each row by the entries, in their order. If the likelihood
// is asked for, it refuses data that the noise cannot give.
func (e *Experiment) NewPlan(p *formula.Program, entries []*Entry) (*Plan, error) {
	plan := &Plan{rows: make([]row, len(e.Rows)), likelihood: e.design.Likelihood, noiseless: e.design.Noiseless}
	plan.verbatim = len(e.design.Data.Values) == 0 && len(e.design.Show) > 0
	plan.sizes = e.smallestData()
	for _, entry := range entries {
		if entry.block.UsesTime && len(e.Times) == 0 {
			return nil, badinput.Errorf("%s uses the time, but the data have none; set model.time to the column that holds it", entry.key)
		}
	}
	if plan.likelihood {
		if err := e.CheckLikelihood(entries); err != nil {
			return nil, err
		}
	}
	byRow := e.byRow(entries)
	for i, covariates := range e.varying() {
		r := row{time: math.NaN(), covariates: covariates, cells: make([]cell, len(byRow[i]))}
		if len(e.Times) > 0 {
			r.time = e.Times[i]
		}
		for j, entry := range byRow[i] {
			c := cell{Entry: entry, index: e.Rows[i]*len(e.layout.Columns) + entry.column}
			y := e.layout.Values[c.index]
			c.optional = math.IsNaN(y) && !e.design.Reshaped()
			c.scored = plan.likelihood && !c.optional
			if c.scored {
				var known [3]float64
				p.Known(entry.block, covariates, known[:])
				if why := entry.distribution.Excludes(y, known[0], known[1], known[2]); why != "" {
					return nil, badinput.Errorf("%s: %s cannot give the value %v in %s: %s", entry.key, entry.distribution.Name, y, place(e.layout, c.index), why)
				}
				c.datum = entry.distribution.Prepare(y)
			}
			r.cells[j] = c
		}
		plan.rows[i] = r
	}
	return plan, nil
}

func (e *Experiment) smallestData() []float64 {
	columns := len(e.layout.Columns)
	sizes := make([]float64, columns)
	if len(e.design.Show) > 0 {
		return sizes
	}
	for _, row := range e.dataRows {
		for column, y := range e.design.Data.Values[row*columns:][:columns] {
			if y = math.Abs(y); y > 0 {
				sizes[column] = min(cmp.Or(sizes[column], y), y)
			}
		}
	}
	return sizes
}

// byRow returns the entries of each of the experiment's rows.
func (e *Experiment) byRow(entries []*Entry) [][]*Entry {
	rows := make([][]*Entry, len(e.Rows))
	for _, entry := range entries {
		if entry.row != nil {
			rows[*entry.row] = append(rows[*entry.row], entry)
			continue
		}
		for i := range rows {
			rows[i] = append(rows[i], entry)
		}
	}
	return rows
}

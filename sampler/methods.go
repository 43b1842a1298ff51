package sampler

import (
	"context"
	"slices"

	"abcdb/internal/base/methods"
)

// A Method is a sampling algorithm.
type Method string

// Import is no method: its run holds simulations that were made elsewhere.
const Import Method = "import"

// A row says all that differs between methods, and stands in its method's file.
// Other code reads the row, and tests neither a method's name nor a trait that
// stands for it.
type row struct {
	methods.Row
	// Traits leave out what follows from the row's Input.
	Traits
	// run goes on from wherever the store has got to.
	run func(context.Context, parts) error
	// validate may be nil. It gets settings whose values are each in range.
	validate func(Settings) error
	// forecast need not heed MaxSimulations. It is nil for a method that spends just those.
	forecast func(Problem, Distance) Forecast
	// hasNoH marks an ABC method whose error an audit cannot measure.
	hasNoH bool
}

var table []row

func init() {
	register(ejMCMCRow(), oejMCMCRow(), mcmcRow(), rejectionRow(), ejASMCRow(), asmcRow(),
		daMCMCRow(), gpABCRow(), importanceRow(), exactRow(), learnedRow(), importRow())
}

func register(rows ...row) {
	for _, r := range rows {
		r.NeedsLikelihood, r.NeedsOutputs, r.NeedsCheap = r.Input.Likelihood, r.Input.Keep == KeepAll, r.Input.Cheap
		table, methods.Table = append(table, r), append(methods.Table, r.Row)
	}
}

func importRow() row {
	return row{Row: methods.Row{
		Name: string(Import), Input: distances,
		Words: methods.Words{NoDraws: `: it only holds simulations, from which "abcdb refine" learns the posterior`},
		Progress: func(run methods.Run) (methods.Position, error) {
			p := methods.Position{Phase: PhaseImport, Unit: "simulations"}
			for _, s := range run.Streams {
				p.Done = s.Simulated
			}
			return p, nil
		},
	}}
}

// Methods lists those that [Run] takes.
func Methods() (names []Method) {
	for _, r := range table {
		if r.run != nil {
			names = append(names, Method(r.Name))
		}
	}
	return names
}

func (m Method) row() row {
	if i := slices.IndexFunc(table, func(r row) bool { return r.Name == string(m) }); i >= 0 {
		return table[i]
	}
	return row{}
}

// Traits returns the method's, which are zero for an unknown one.
func (m Method) Traits() Traits { return m.row().Traits }

// HasChains reports whether the draws form Markov chains.
func (m Method) HasChains() bool { return m.Traits().Draws == Chains }

// HasParticles reports whether the draws are the particles of SMC.
func (m Method) HasParticles() bool { return m.Traits().Draws == Particles }

// Weighted reports whether the draws carry weights.
func (m Method) Weighted() bool { return m.HasParticles() || m.Traits().Draws == Weighted }

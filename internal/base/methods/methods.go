// Package methods is the table of methods as the code around the sampler reads it.
// Package sampler fills it, each row from its method's file.
package methods

import (
	"slices"
	"strings"

	"abcdb/sampler/record"
)

// A Row says all that differs between methods, beside their public traits.
type Row struct {
	Name  string
	Input Input
	// Default says why a model with neither a method nor a tolerance gets this method,
	// or gives "". A later row overrules an earlier one, and nil never applies.
	Default func(Model) (reason string)
	// ScreensCommands turns surrogate.screen on for a command, unless the user has set it.
	ScreensCommands bool
	// AnyPriors lets it train from a run with other priors. Refines says that such a
	// run's simulations can be all that it needs.
	AnyPriors, Refines bool
	// OnlyStarts says that it takes no more from that run than where its posterior lies, so
	// the model and the data may differ too.
	OnlyStarts bool
	// Progress may be nil for a method that only spends its budget.
	Progress func(Run) (Position, error)
	// Checks names the stored checks that are missed if a run lacks them.
	Checks []string
	// Evidence says that it estimates that, and Modelled that its draws come from
	// a model of the simulator, and so cost no simulation.
	Evidence, Modelled bool
	// Path is what the report shows of its way to the posterior.
	Path Path
	Words
}

// A Path is a section of the report.
type Path string

// The paths.
const (
	Tempering Path = "tempering"
	Rounds    Path = "rounds"
)

// Words are what a method says in its own way. Where one is "", the usual words apply.
type Words struct {
	// NoDraws ends "run 1 has no draws", and MoreDraws says how to get more.
	NoDraws, MoreDraws string
	// Screen names what always rejects early, beside the prior.
	Screen string
	// Rejections stands in for the count of early rejections.
	Rejections string
	// SurrogateDid says what the Gaussian process did, and Failures what failed simulations do.
	SurrogateDid, Failures string
}

// An Input is what a method takes from each simulation.
type Input struct {
	// Suits says why a model cannot give it to the method of that name.
	Suits func(method string, m Model) error
	// The simulator must give a Likelihood, have Noise, or have a Cheap model beside it.
	Likelihood, Noise, Cheap bool
	// ByRows says that each observed row is compared with the simulated row in its place.
	ByRows bool
	// Keep overrules the user's choice of outputs to store, unless it is "".
	Keep record.Keep
	// Column is the one of the log that it fills, other than the distance, and Quantity its name.
	Column, Quantity string
	// An export of Proposals or of Simulations has these columns too.
	Proposals, Simulations []string
}

// Columns has Column, if there is one.
func (in Input) Columns() []string { return strings.Fields(in.Column) }

// A Model is what a row may know of a problem.
type Model struct {
	// It has Observed data, a Cheap model, or a command that gives OnlyLikelihood.
	Observed, Cheap, OnlyLikelihood bool
	// MaxSimulations is 0 unless the user has given it.
	MaxSimulations int64
	// NoLikelihood says why it has none, or gives nil. CheckLikelihood does so for
	// the user, and adds the advice.
	NoLikelihood    func() error
	CheckLikelihood func(advice string) error
}

// Table is not written to once a program has started.
var Table []Row

// Of returns a method's row, which is zero for an unknown one.
func Of[Name ~string](method Name) Row {
	if i := slices.IndexFunc(Table, func(r Row) bool { return r.Name == string(method) }); i >= 0 {
		return Table[i]
	}
	return Row{}
}

// OnlyLearns reports whether a run with that budget starts no simulator.
func (r Row) OnlyLearns(maxSimulations int64) bool { return r.Refines && maxSimulations == 0 }

package report

import (
	"fmt"
	"slices"
	"strings"

	"abcdb/db"
	"abcdb/internal/base/methods"
	"abcdb/internal/base/numeric"
	"abcdb/internal/output/chart"
	"abcdb/internal/output/posterior"
	"abcdb/internal/output/predict"
	"abcdb/sampler"
	"abcdb/sampler/dataset"
)

// A Run is one that a page shows.
type Run struct {
	db.RunInfo
	// Problem is nil if a Go program started the run.
	Problem Problem
}

// A Problem is what a page needs of a run's stored one.
type Problem interface {
	predict.Observations
	Title() string
	DistanceName() string
	DataDigest() string
	HasSimulator() bool
	// NewReplay gives nil unless the simulator starts no program.
	NewReplay() (sampler.Simulator, error)
	ScenarioLayout(set []string, times []float64, show []string) (dataset.Table, error)

	// A reader needs these to run it again.
	TOML(observedFile string) (string, error)
	NamedScripts() []string
	PEtabFile() string
	SBMLFile() (name, content string)
}

// A report holds what several sections draw on, for one run.
type report struct {
	db  *db.DB
	run db.RunInfo
	row methods.Row
	// ink tells the run from others on the page.
	ink chart.Ink
	// A run may have no problem, and then has no title and no data.
	problem Problem
	title   string
	data    dataset.Table
	sample  *posterior.Sample
	summary posterior.Summary
	// variables are those that get charts: parameters, then derived quantities.
	variables   []variable
	predictions []predict.Stored
	// proposals is an even selection from the sampling phase.
	proposals []proposal
}

// An overlay is runs whose posteriors share their charts.
type overlay []*report

// plotted is the number of parameters that get charts.
func (r *report) plotted() int {
	const most = 40
	return min(len(r.run.Problem.Parameters), most)
}

func (r *report) name() string {
	if r.run.Name != "" {
		return r.run.Name
	}
	return fmt.Sprint("Run ", r.run.ID)
}

func (r *report) label() string {
	return fmt.Sprintf("%s (%s)", r.name(), r.run.Problem.Settings.Method)
}

func (o overlay) labels() string { return strings.Join(numeric.Map(o, (*report).name), " and ") }

// key names the marks of a run: by what they show if it is alone, and else by the run.
func (o overlay) key(r *report, shows string) string {
	if len(o) == 1 {
		return shows
	}
	return r.label()
}

// attribute names the run before each of these texts, which are in the order of the
// runs, unless all say the same.
func (o overlay) attribute(texts []string) (paragraphs []string) {
	if len(slices.Compact(slices.Clone(texts))) == 1 {
		return texts[:1]
	}
	for k, r := range o {
		paragraphs = append(paragraphs, r.label()+". "+texts[k])
	}
	return paragraphs
}

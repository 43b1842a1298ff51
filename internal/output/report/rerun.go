package report

import (
	"context"
	"fmt"
	"strings"

	"abcdb/internal/output/table"
	"abcdb/sampler"
	"abcdb/sampler/dataset"
)

const observedFile = "observed.csv"

func (r *report) rerun(context.Context) (*section, error) {
	s := &section{ID: "rerun", Title: "Run it again"}
	if r.problem == nil {
		s.Text = []string{"A Go program started this run, so its model is not stored. The same program with the same seed gives the same draws."}
		return s, nil
	}
	s.Text = []string{"Below is the problem as it was run, with every setting and the seed. Saved in one folder, the files give the same draws on any number of workers."}
	for _, script := range r.problem.NamedScripts() {
		s.Text = append(s.Text, "It also needs "+script+".")
	}
	written, err := r.problem.TOML(observedFile)
	if err != nil {
		return nil, err
	}
	s.Listings = []listing{{Text: r.command() + "\nabcdb export -o draws.csv\nabcdb report -o report.html"}, file("problem.toml", written)}
	if r.run.TrainedFrom != 0 {
		s.Text = append(s.Text, fmt.Sprintf("It trained on the simulations of run %d, so the same draws need this database too.", r.run.TrainedFrom))
	}
	if path := r.problem.PEtabFile(); path != "" {
		s.Text = append(s.Text, "It also needs the PEtab problem "+path+", with the files that it names.")
		return s, nil
	}
	if name, content := r.problem.SBMLFile(); name != "" {
		s.Listings = append(s.Listings, file(name, content))
	}
	const mostValues = 30_000
	switch data := r.data; {
	case len(data.Values) > mostValues:
		s.Text = append(s.Text, "The observed data are too large for this page. Save them as "+observedFile+".")
	case data.Values != nil:
		content, err := asCSV(data)
		if err != nil {
			return nil, err
		}
		s.Listings = append(s.Listings, file(observedFile, content))
	}
	return s, nil
}

// command starts the run again.
func (r *report) command() string {
	switch s, donor := r.run.Problem.Settings, r.run.TrainedFrom; {
	case s.Method.Traits().Draws == sampler.NoDraws:
		return "abcdb import problem.toml TABLE"
	case donor == 0:
		return "abcdb run problem.toml"
	case r.row.OnlyLearns(s.MaxSimulations):
		return fmt.Sprintf("abcdb refine --run %d --seed %d  # with its --observed and --set, if it had any", donor, s.Seed)
	default:
		return fmt.Sprint("abcdb run problem.toml --train-from ", donor)
	}
}

func file(name, content string) listing {
	return listing{name, content, dataURL("application/octet-stream", content)}
}

func asCSV(data dataset.Table) (string, error) {
	header, rows := table.OfObserved(data)
	var out strings.Builder
	err := table.Write(&out, table.CSV, header, rows...)
	return out.String(), err
}

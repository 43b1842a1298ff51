package main

import (
	"fmt"
	"math"

	"github.com/urfave/cli/v2"

	"abcdb/db"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/runsql"
	"abcdb/sampler"
	"abcdb/sampler/dataset"
)

// inherit notes what is doubtful about the simulations of a donor, and of those
// that it borrowed from, for a run that learns the likelihood of these data from them.
func (j job) inherit(c *cli.Context, donor int64, data dataset.Table) error {
	for donor != 0 {
		run, err := j.database.Info(c.Context, donor)
		if err != nil {
			return err
		}
		changes, err := runsql.Column[string](c.Context, j.database, donor, `SELECT message FROM notices WHERE topic = 'script'`)
		if err == nil && changes != nil {
			err = j.run.Note(c.Context, sampler.Notice{Topic: "donor", Message: fmt.Sprintf(
				"The simulator changed during run %d, so its simulations may mix two models. Unless the model is the same, start a new run.", donor)})
		}
		if err == nil {
			err = j.noteNewGap(c, run, data)
		}
		if err != nil {
			return err
		}
		donor = run.TrainedFrom
	}
	return nil
}

// noteNewGap is for data that lack a value which the donor's had. A simulation
// that could not give that value failed then, and would not now.
func (j job) noteNewGap(c *cli.Context, donor db.RunInfo, data dataset.Table) error {
	_, failed := donor.Simulations()
	for _, s := range donor.Streams {
		if s.Phase == sampler.PhaseImport {
			failed += s.Failed
		}
	}
	if failed == 0 {
		return nil
	}
	theirs, err := problem.Restore(donor.Problem, donor.Source)
	if err != nil {
		return err
	}
	for k, x := range theirs.Data().Values {
		if math.IsNaN(data.Values[k]) && !math.IsNaN(x) {
			return j.run.Note(c.Context, sampler.Notice{Topic: "gap", Message: fmt.Sprintf(
				"The failed simulations of run %d count as impossible, though some may have failed only in row %d, where the new data have a gap. "+
					"If so, run or import again with the new data; to see why they failed: abcdb query failures", donor.ID, 1+k/len(data.Columns))})
		}
	}
	return nil
}

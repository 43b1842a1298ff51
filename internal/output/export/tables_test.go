package export_test

import (
	"encoding/csv"
	"errors"
	"slices"
	"strings"
	"testing"

	"abcdb/db"
	"abcdb/internal/output/export"
	"abcdb/internal/output/table"
	"abcdb/internal/tests/testrun"
	"abcdb/sampler"
)

func TestSimulationsBeyondAGapAreMarked(t *testing.T) {
	file := testrun.NewFile(t)
	run, err := file.Start(t.Context(), db.NewRun{Problem: testrun.Problem(t, sampler.Rejection, 1, "a ~ uniform(0, 1)")})
	if err != nil {
		t.Fatal(err)
	}
	_, err = run.Advance(t.Context(), func(_ sampler.Problem, store sampler.Archive) (stop sampler.Stop, err error) {
		var hung []int64 // one gap in a hundred is allowed
		for index := range int64(99) {
			hung = append(hung, 2+index)
		}
		for chain, indexes := range [][]int64{{1, 2, 4, 5}, {1, 2}, {2}, append(hung, 102)} {
			stream, opened := store.Open(sampler.Stream{Phase: sampler.PhaseSample, Kind: sampler.KindPrior, Chain: 1 + chain})
			for _, index := range indexes {
				err = errors.Join(err, opened, store.Append([]sampler.Record{{ID: stream.ID.At(index), Theta: []float64{0.5}, Seed: 1}}))
			}
		}
		return stop, err
	})
	info, read := file.Info(t.Context(), run.ID())
	if err := errors.Join(err, read, run.Close()); err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	if err := (export.Job{DB: file.DB, Run: info, Format: table.CSV}).Simulations(t.Context(), &text, nil); err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(text.String())).ReadAll()
	var marks []string
	for _, row := range rows {
		marks = append(marks, row[len(row)-1])
	}
	if want := strings.Fields("beyond_gap  0 0 1 1  0 0  1 " + strings.Repeat("0 ", 99) + "1"); err != nil || !slices.Equal(marks, want) {
		t.Errorf("the last column is %v, want %v (%v)", marks, want, err)
	}
}

package export_test

import (
	"encoding/csv"
	"math"
	"strconv"
	"strings"
	"testing"

	"abcdb/db"
	"abcdb/internal/output/export"
	"abcdb/internal/output/table"
	"abcdb/internal/tests/testrun"
	"abcdb/sampler"
)

func numbers(t *testing.T, text string) (rows [][]float64) {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		row := make([]float64, len(record))
		for i, cell := range record {
			if row[i], err = strconv.ParseFloat(cell, 64); err != nil {
				t.Fatal(err)
			}
		}
		rows = append(rows, row)
	}
	return rows
}

// Systematic resampling repeats each draw as often as its weight says, to within one.
func TestResampleFollowsTheExportedWeights(t *testing.T) {
	const n, value, logWeight = 20_000, 3, 4
	file := testrun.NewFile(t)
	run := file.Run(t, db.NewRun{Problem: testrun.Problem(t, sampler.Importance, 0.5, "a ~ uniform(-8, 8)")},
		testrun.Model(func(theta []float64) (float64, error) { return theta[0], nil }))
	job := export.Job{DB: file.DB, Run: run, Format: table.CSV}
	var weighted, equal strings.Builder
	if _, err := job.Draws(t.Context(), &weighted, 1); err != nil {
		t.Fatal(err)
	}
	if err := job.Resample(t.Context(), &equal, 1, n); err != nil {
		t.Fatal(err)
	}
	draws, resampled := numbers(t, weighted.String()), numbers(t, equal.String())
	if len(draws) < 100 || len(resampled) != n {
		t.Fatalf("%d draws became %d", len(draws), len(resampled))
	}
	copies, total := map[float64]float64{}, 0.0
	for _, row := range resampled {
		copies[row[value]]++
	}
	for _, row := range draws {
		total += math.Exp(row[logWeight])
	}
	for _, row := range draws {
		if want := n * math.Exp(row[logWeight]) / total; math.Abs(copies[row[value]]-want) >= 1 {
			t.Fatalf("a = %v has %v copies, want %.2f", row[value], copies[row[value]], want)
		}
	}
}

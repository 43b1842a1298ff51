package verdict

import (
	"fmt"
	"strings"

	"abcdb/db"
	"abcdb/internal/base/words"
)

// SeveralModes introduces those of a run, or gives "" if it has at most one.
func SeveralModes(run db.RunInfo) string {
	if len(run.Modes) < 2 {
		return ""
	}
	return fmt.Sprintf("The posterior has %d modes, and a mean between them says nothing.", len(run.Modes))
}

// Modes has a line for each of several, with its mass and its place.
func Modes(run db.RunInfo) []string {
	const mostParameters = 8
	if SeveralModes(run) == "" {
		return nil
	}
	lines := []string{SeveralModes(run)}
	for i, m := range run.Modes {
		var place []string
		for j, p := range run.Problem.Parameters[:min(len(m.Mean), mostParameters)] {
			place = append(place, fmt.Sprintf("%s = %.4g ± %.2g", p.Name, m.Mean[j], m.SD[j]))
		}
		if len(m.Mean) > mostParameters {
			place = append(place, "and more in the table mode_parameters")
		}
		lines = append(lines, fmt.Sprintf("Mode %d holds %s: %s.", i+1, words.Percent(m.Mass), strings.Join(place, ", ")))
	}
	return lines
}

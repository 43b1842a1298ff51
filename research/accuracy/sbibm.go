package main

import (
	"context"
	"encoding/csv"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"abcdb/research/internal/study"
)

var tasks = []string{
	"two_moons", "gaussian_mixture", "sir", "lotka_volterra", "slcp",
	"bernoulli_glm", "bernoulli_glm_raw", "gaussian_linear", "gaussian_linear_uniform",
}

// sbibm scores each task by C2ST, beside the best published method.
func (l *lab) sbibm(ctx context.Context) (*study.Table, error) {
	table := study.NewTable("sbibm: C2ST, where 0.5 is perfect", "task", "simulations", "mean", "best published", "each observation", "fit fails", "support fails", "agreement fails")
	for budget := range strings.SplitSeq(l.budgets, ",") {
		var ours, theirs []float64
		for task := range strings.SplitSeq(l.tasks, ",") {
			best, err := l.bestPublished(task, budget)
			if err != nil {
				return nil, err
			}
			var scores []float64
			failures := map[string]int{}
			for observation := 1; observation <= l.observations; observation++ {
				r, score, err := l.score(ctx, task, budget, observation)
				if err != nil {
					return nil, err
				}
				scores = append(scores, score)
				for _, name := range []string{"fit", "support", "agreement"} {
					if r.failed(name) {
						failures[name]++
					}
				}
			}
			mean := stat.Mean(scores, nil)
			ours, theirs = append(ours, mean), append(theirs, best)
			table.Add(task, budget, fmt.Sprintf("%.3f", mean), fmt.Sprintf("%.3f", best), strings.Trim(fmt.Sprintf("%.3f", scores), "[]"),
				strconv.Itoa(failures["fit"]), strconv.Itoa(failures["support"]), strconv.Itoa(failures["agreement"]))
		}
		table.Add("all", budget, fmt.Sprintf("%.3f", stat.Mean(ours, nil)), fmt.Sprintf("%.3f", stat.Mean(theirs, nil)), "", "", "", "")
	}
	return table, nil
}

func (l *lab) score(ctx context.Context, task, budget string, observation int) (r result, c2st float64, err error) {
	name := fmt.Sprintf("%s-%s-%d", task, budget, observation)
	r, err = l.run(ctx, name, "learned", "run", l.path("sbibm", task), "--method", "learned", "--max-simulations", budget,
		"--observed", l.path("sbibm", task, fmt.Sprintf("observed_%d.csv", observation)))
	if err != nil {
		return r, 0, err
	}
	line, err := l.once(name+".score", func() (string, error) {
		line, _, err := call(ctx, l.python, l.path("sbibm", "score.py"), l.program, r.path, l.reference(task, observation))
		return line, err
	})
	if err != nil {
		return r, 0, err
	}
	fmt.Fprintf(os.Stderr, "%s (%s): %s", name, r.cost, line)
	_, err = fmt.Sscanf(line, "c2st %f", &c2st)
	return r, c2st, err
}

func (l *lab) reference(task string, observation int) string {
	return l.path("sbibm", strings.TrimSuffix(task, "_raw"), fmt.Sprintf("posterior_%d.csv.gz", observation))
}

func (l *lab) bestPublished(task, budget string) (best float64, err error) {
	text, err := os.ReadFile(l.path("sbibm", "published.csv"))
	if err != nil {
		return 0, err
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		return 0, err
	}
	at := slices.IndexFunc(rows, func(row []string) bool { return row[0] == task && row[1] == budget })
	if at < 0 {
		return 0, fmt.Errorf("nothing is published for %s at %s simulations", task, budget)
	}
	scores, err := parseAll(rows[at][2:])
	return slices.Min(scores), err
}

func parseAll(cells []string) (values []float64, err error) {
	values = make([]float64, len(cells))
	for i := 0; i < len(cells) && err == nil; i++ {
		values[i], err = strconv.ParseFloat(cells[i], 64)
	}
	return values, err
}

package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"

	"abcdb/research/internal/study"
)

// line is a model whose cost is all in its outputs.
const line = `[model]
observed = "line-%d.csv"
time = "t"
initial = { x = "a" }
[model.ode]
x = "b"
[model.observe]
y = "normal(x, 1)"
[parameters]
a = "normal(0, 1)"
b = "normal(0, 1)"
`

// size measures how time and memory grow with the simulations and the outputs.
func (l *lab) size(ctx context.Context) (*study.Table, error) {
	table := study.NewTable("The cost of size", "command", "simulations", "outputs", "cost")
	problem := func(outputs int) (string, error) {
		_, err := l.once(fmt.Sprintf("line-%d.csv", outputs), func() (string, error) {
			var text strings.Builder
			text.WriteString("t,y\n")
			random := rand.New(rand.NewPCG(1, 1))
			for i := range outputs {
				t := float64(i) / float64(outputs)
				fmt.Fprintf(&text, "%v,%v\n", t, 0.3-0.5*t+random.NormFloat64())
			}
			return text.String(), nil
		})
		name := fmt.Sprintf("line-%d.toml", outputs)
		if err == nil {
			_, err = l.once(name, func() (string, error) { return fmt.Sprintf(line, outputs), nil })
		}
		return filepath.Join(l.dir, name), err
	}
	for _, simulations := range []string{"100000", "1000000"} {
		path, err := problem(10)
		if err != nil {
			return nil, err
		}
		file := "stored-" + simulations
		if _, err = l.run(ctx, file, "abc", "run", path, "--method", "rejection", "--epsilon", "3.5", "--iterations", simulations, "--set", "model.keep_outputs=all"); err != nil {
			return nil, err
		}
		r, err := l.run(ctx, file, "refined", "refine", "--run", "abc")
		if err != nil {
			return nil, err
		}
		table.Add("refine", simulations, "10", r.cost)
	}
	for _, outputs := range []int{200, 2000} {
		path, err := problem(outputs)
		if err != nil {
			return nil, err
		}
		r, err := l.run(ctx, fmt.Sprint("outputs-", outputs), "learned", "run", path, "--method", "learned")
		if err != nil {
			return nil, err
		}
		table.Add("run", "10000", fmt.Sprint(outputs), r.cost)
	}
	return table, nil
}

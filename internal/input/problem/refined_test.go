package problem

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestRefiningCannotFillAGap(t *testing.T) {
	const text = `[model]
observed = "gap.csv"
time = "t"
[model.initial]
x = "1"
[model.ode]
x = "a"
[model.observe]
y = "normal(x, 1)"
[parameters]
a = "uniform(0, 1)"
[sampler]
epsilon = 1`
	dir := write(t, fileName, text, "gap.csv", "t,y\n0,1\n1,NA\n2,3\n", "other.csv", "t,y\n0,2\n1,NA\n2,4\n", "full.csv", "t,y\n0,1\n1,2\n2,3\n")
	p := mustLoad(t, dir)
	refine := func(file string) error {
		_, err := p.Refined(Override{Flag: "--observed", Key: "model.observed", Value: filepath.Join(dir, file)})
		return err
	}
	if err := refine("other.csv"); err != nil {
		t.Error(err)
	}
	if err := refine("full.csv"); err == nil || !strings.Contains(err.Error(), "a value in row 2") {
		t.Errorf("got %v", err)
	}
}

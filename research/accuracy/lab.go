package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"abcdb/db"
	"abcdb/internal/output/posterior"
	"abcdb/research/internal/study"
	"abcdb/sampler"
)

type lab struct {
	program, python, shared, dir string
	tasks, budgets, seed         string
	observations, datasets       int
}

// call runs a program, and returns its output and how it ended.
func call(ctx context.Context, program string, args ...string) (string, *os.ProcessState, error) {
	var messages bytes.Buffer
	command := exec.CommandContext(ctx, program, args...)
	command.Stderr, command.Env = &messages, append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "PYTHONDONTWRITEBYTECODE=1")
	out, err := command.Output()
	if err != nil {
		err = fmt.Errorf("%s: %w\n%s", command, err, &messages)
	}
	return string(out), command.ProcessState, err
}

// once returns the text that a file of the folder keeps, and makes it if need be.
func (l *lab) once(name string, produce func() (string, error)) (string, error) {
	return study.Once(filepath.Join(l.dir, name), produce)
}

// A result is a finished run.
type result struct {
	study.Run
	path string
	// cost is its processor time and its memory at the peak.
	cost string
}

// run adds a named run to a database of the folder, by a command such as run or
// refine, unless it is there. One that was stopped is resumed.
func (l *lab) run(ctx context.Context, file, name string, args ...string) (r result, err error) {
	r.path = filepath.Join(l.dir, file+".db")
	r.cost, err = l.once(file+"."+name+".cost", func() (string, error) {
		args = append(args, "--name", name)
		if args[0] != "import" {
			args = append(args, "--seed", l.seed)
		}
		if _, err := load(ctx, r.path, name); err == nil {
			args = []string{"resume", "--run", name}
		}
		_, state, err := call(ctx, l.program, append(args, "--db", r.path, "--quiet")...)
		if err != nil && state.ExitCode() != 3 { // a budget may end an ABC run early
			return "", err
		}
		return fmt.Sprintf("%.0f s, %s", (state.UserTime() + state.SystemTime()).Seconds(), peakMemory(state)), nil
	})
	if err == nil {
		r.Run, err = load(ctx, r.path, name)
	}
	return r, err
}

func load(ctx context.Context, path, name string) (study.Run, error) {
	d, err := db.OpenReadOnly(ctx, path)
	if err != nil {
		return study.Run{}, err
	}
	defer d.Close()
	info, err := d.Find(ctx, name)
	if err != nil || info.Status != db.Done && info.Status != db.Stopped {
		return study.Run{RunInfo: info}, err
	}
	return study.Load(ctx, d, info.ID)
}

// check gives the largest value of a check, and says if it failed.
func (r result) check(name string) string {
	var values []float64
	for _, c := range r.Checks {
		if c.Name == name {
			values = append(values, c.Value)
		}
	}
	if values == nil {
		return "not made"
	}
	if r.failed(name) {
		return fmt.Sprintf("%.4g, fails", slices.Max(values))
	}
	return fmt.Sprintf("%.4g", slices.Max(values))
}

func (r result) failed(name string) bool {
	return slices.ContainsFunc(r.Checks, func(c sampler.Check) bool { return c.Name == name && !c.Passed })
}

func (l *lab) path(parts ...string) string {
	return filepath.Join(l.shared, filepath.Join(parts...))
}

// against gives a run's KS from true percentiles, and its 68% intervals' widths over theirs.
func (r result) against(truth posterior.Percentiles) (ks, widths string, err error) {
	gap, err := posterior.KS(r.Sample, truth)
	if err != nil {
		return "", "", err
	}
	var ratios []float64
	low, high := slices.Index(truth.P, 0.16), slices.Index(truth.P, 0.84)
	for i, m := range r.Marginals() {
		if values := truth.Values[r.Sample.Parameters[i].Name]; values != nil {
			ratios = append(ratios, (m.Quantile(0.84)-m.Quantile(0.16))/(values[high]-values[low]))
		}
	}
	return fmt.Sprintf("%.3f", gap), fmt.Sprintf("%.2f to %.2f", slices.Min(ratios), slices.Max(ratios)), nil
}

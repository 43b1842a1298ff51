package problem

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"

	"abcdb/sampler"
)

// Watch returns a simulator that refuses to go on once a script has changed.
func (p *Problem) Watch(simulator sampler.Simulator) sampler.Simulator {
	return &watched{Simulator: simulator, problem: p}
}

type watched struct {
	sampler.Simulator
	problem *Problem

	mu sync.Mutex
	// checked describes the files when their content last matched.
	checked []stamp
}

type stamp struct{ size, modified int64 }

func (w *watched) Simulate(ctx context.Context, theta []float64, seed int32) (sampler.Result, error) {
	if err := w.check(); err != nil {
		return sampler.Result{}, err
	}
	return w.Simulator.Simulate(ctx, theta, seed)
}

func (w *watched) check() error {
	stamps := make([]stamp, len(w.problem.Model.Scripts))
	for i, script := range w.problem.Model.Scripts {
		if info, err := os.Stat(within(w.problem.Dir, script.Path)); err == nil {
			stamps[i] = stamp{info.Size(), info.ModTime().UnixNano()}
		}
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if slices.Equal(stamps, w.checked) {
		return nil
	}
	if changed := w.problem.ChangedScripts(); changed != nil {
		return fmt.Errorf("the script has changed, or is gone, since the start: %s; start again to use it as it is now", strings.Join(changed, ", "))
	}
	w.checked = stamps
	return nil
}

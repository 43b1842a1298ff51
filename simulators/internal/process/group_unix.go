//go:build unix

package process

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"sync"
	"syscall"
)

// groups gives each process a group of its own, and keeps a watchdog told of
// the groups that are alive.
type groups struct {
	mu       sync.Mutex
	alive    map[int]struct{}
	watchdog *watchdog
}

// start starts cmd and returns a function that kills its group. If we are killed,
// the watchdog also removes the folder scratch.
func (g *groups) start(cmd *exec.Cmd, scratch string) (end func(), err error) {
	if err := g.guard(scratch); err != nil {
		return nil, err
	}
	cmd.SysProcAttr = childAttributes()
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	id := cmd.Process.Pid
	g.mu.Lock()
	defer g.mu.Unlock()
	g.alive[id] = struct{}{}
	g.watchdog.watch(id)
	return func() {
		_ = syscall.Kill(-id, syscall.SIGKILL) // The group is usually gone.
		g.mu.Lock()
		defer g.mu.Unlock()
		delete(g.alive, id)
		g.watchdog.forget(id)
	}, nil
}

// guard starts the watchdog, or another if it has been killed.
func (g *groups) guard(scratch string) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.watchdog != nil && g.watchdog.life.Err() == nil {
		return nil
	}
	w, err := startWatchdog(scratch)
	if err != nil {
		return fmt.Errorf("starting the watchdog that ends simulators: %s", err.Error())
	}
	if g.alive == nil {
		g.alive = map[int]struct{}{}
	}
	for id := range g.alive {
		w.watch(id)
	}
	g.watchdog = w
	return nil
}

func (g *groups) close() {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.watchdog != nil {
		g.watchdog.stop()
	}
}

func interrupted(state *os.ProcessState) bool {
	status, ok := state.Sys().(syscall.WaitStatus)
	if !ok {
		return false
	}
	signal := status.Signal()
	if status.Exited() { // Shells and Java exit with 128 plus the signal.
		signal = syscall.Signal(status.ExitStatus() - 128)
	}
	return slices.Contains(jobSignals, os.Signal(signal))
}

// jobSignals are those with which a user or a batch system warns or stops a job.
var jobSignals = []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGUSR1, syscall.SIGUSR2, syscall.SIGXCPU}

func badInterpreter(err error) bool {
	return errors.Is(err, syscall.ENOEXEC) || errors.Is(err, syscall.ENOENT)
}

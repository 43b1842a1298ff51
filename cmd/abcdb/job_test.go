//go:build unix

package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

// The simulator lingers the first time that it is given the file "linger", for as
// long as its file "pid" exists.
const (
	jobScript = `ulimit -c 0; trap 'exit 1' TERM
if [ -e linger ] && rm linger; then echo $$ > pid; while [ -e pid ]; do sleep 0.05; done; fi
echo $1`
	jobProblem = `[model]
command = ["sh", "sim.sh", "{a}"]
[parameters]
a = "uniform(0, 1)"
[sampler]
method = "rejection"
epsilon = 2
iterations = 3
seed = 1`
)

// A scheduler reaches the processes of a job one after another. The product allows
// two seconds between them, so this runs before the other tests load the machine.
func TestWhatASchedulerDoesToAJobChangesNoDraw(t *testing.T) {
	const lag = 150 * time.Millisecond
	prepare := func(t *testing.T, files ...string) string {
		dir := t.TempDir()
		err := errors.Join(os.WriteFile(filepath.Join(dir, "sim.sh"), []byte(jobScript), 0o600), os.WriteFile(filepath.Join(dir, "problem.toml"), []byte(jobProblem), 0o600))
		for _, name := range files {
			err = errors.Join(err, os.WriteFile(filepath.Join(dir, name), nil, 0o600))
		}
		if err != nil {
			t.Fatal(err)
		}
		return dir
	}
	drawsAfter := func(t *testing.T, dir string, command ...string) string {
		if out, err := program(t, dir, command...).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
		out, err := program(t, dir, "export").Output()
		if err != nil {
			t.Fatal(err)
		}
		return string(out)
	}
	want := drawsAfter(t, prepare(t), "run", "problem.toml")
	signals := []syscall.Signal{syscall.SIGTERM, syscall.SIGUSR1, syscall.SIGUSR2, syscall.SIGXCPU, syscall.SIGSTOP}
	if testing.Short() {
		signals = signals[:1]
	}
	for _, signal := range signals {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			dir, simulator := prepare(t, "linger"), 0
			run := program(t, dir, "run", "problem.toml", "--workers", "1")
			if signal == syscall.SIGSTOP { // it is suspended for longer than this
				run.Args = append(run.Args, "--set", "model.timeout=1.5s")
			}
			if err := run.Start(); err != nil {
				t.Fatal(err)
			}
			for began := time.Now(); simulator == 0; time.Sleep(5 * time.Millisecond) {
				text, _ := os.ReadFile(filepath.Join(dir, "pid"))
				if _, err := fmt.Sscanln(string(text), &simulator); err != nil && time.Since(began) > time.Minute {
					t.Fatal("the simulator did not start")
				}
			}
			_ = syscall.Kill(-simulator, signal)
			time.Sleep(lag)
			_ = run.Process.Signal(signal)
			status := 128 + int(signal)
			if signal == syscall.SIGSTOP {
				time.Sleep(2 * time.Second)
				_ = os.Remove(filepath.Join(dir, "pid"))
				_ = run.Process.Signal(syscall.SIGCONT)
				time.Sleep(lag)
				_, status = syscall.Kill(-simulator, syscall.SIGCONT), 0
			}
			if _ = run.Wait(); run.ProcessState.ExitCode() != status {
				t.Errorf("exit status %d, want %d", run.ProcessState.ExitCode(), status)
			}
			if got := drawsAfter(t, dir, "resume"); got != want {
				t.Errorf("the draws are\n%s\nbut those of an unbroken run\n%s", got, want)
			}
		})
	}
}

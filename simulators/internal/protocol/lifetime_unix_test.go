//go:build unix

package protocol

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"abcdb/internal/base/grace"
	"abcdb/sampler"
	"abcdb/simulators/internal/process"
)

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for start := time.Now(); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Since(start) > 20*time.Second {
			t.Fatalf("still waiting for %s", what)
		}
	}
}

func awaitEnd(t *testing.T, pids ...int) {
	t.Helper()
	for _, pid := range pids {
		eventually(t, fmt.Sprint("the end of process ", pid), func() bool {
			// In a container, orphans may stay as zombies.
			stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
			return syscall.Kill(pid, 0) != nil || bytes.Contains(stat, []byte(") Z "))
		})
	}
}

func awaitFamily(t *testing.T, dir string) (child, grandchild int) {
	t.Helper()
	eventually(t, "the simulator to start", func() bool {
		text, _ := os.ReadFile(filepath.Join(dir, "pids"))
		_, err := fmt.Sscanln(string(text), &child, &grandchild)
		return err == nil
	})
	return child, grandchild
}

func TestGroupEnds(t *testing.T) {
	bothProtocols(t, func(t *testing.T, mode string) {
		for _, want := range []error{nil, context.Canceled, process.ErrClosed} {
			dir, timeout := t.TempDir(), time.Duration(0)
			if want == nil {
				timeout = 2 * time.Second
			}
			s := startFake(t, mode, dir, timeout)
			ctx, cancel := context.WithCancel(context.Background())
			defer cancel()
			ended := make(chan error)
			go func() {
				result, err := s.Simulate(ctx, []float64{1, 1}, seedSpawnAndHang)
				if err == nil && result.Status != sampler.StatusTimeout {
					err = errors.New(result.Message)
				}
				ended <- err
			}()
			child, grandchild := awaitFamily(t, dir)
			if errors.Is(want, context.Canceled) {
				cancel()
			} else if want != nil {
				s.Close()
			}
			if err := <-ended; !errors.Is(err, want) {
				t.Errorf("got %v, want %v", err, want)
			}
			awaitEnd(t, child, grandchild)
		}
	})
}

func TestGrandchildHoldingThePipes(t *testing.T) {
	bothProtocols(t, func(t *testing.T, mode string) {
		s := startFake(t, mode, "", 0)
		grandchild := expect(t, s, seedSpawn, sampler.StatusOK).Output[0]
		expect(t, s, seedCrash, sampler.StatusError)
		awaitEnd(t, int(grandchild))
	})
}

func TestGroupEndsAfterOurSIGKILL(t *testing.T) {
	t.Parallel()
	host := exec.Command(fake("", "", 0).Path, "fake", "host")
	host.Dir, host.SysProcAttr = t.TempDir(), &syscall.SysProcAttr{Setpgid: true}
	if err := host.Start(); err != nil {
		t.Fatal(err)
	}
	child, grandchild := awaitFamily(t, host.Dir)
	if err := syscall.Kill(-host.Process.Pid, syscall.SIGKILL); err != nil {
		t.Fatal(err)
	}
	_ = host.Wait()
	awaitEnd(t, child, grandchild)
}

func TestKilledWhileIdle(t *testing.T) {
	s := startFake(t, "jsonl", "", 0)
	pid := int(expect(t, s, seedPID, sampler.StatusOK).Output[0])
	if err := syscall.Kill(pid, syscall.SIGKILL); err != nil {
		t.Fatal(err)
	}
	awaitEnd(t, pid)
	expect(t, s, seedEcho, sampler.StatusOK)
}

// Each of these reaches the simulator before it reaches us.
func TestASignalToTheJobIsNoFailure(t *testing.T) {
	bothProtocols(t, func(t *testing.T, mode string) {
		for _, seed := range []int32{seedTerminate, seedCrash} {
			ctx, cancel := context.WithTimeout(context.Background(), grace.Period/4)
			if result, err := startFake(t, mode, "", 0).Simulate(ctx, []float64{1, 1}, seed); !errors.Is(err, context.DeadlineExceeded) {
				t.Errorf("got %+v, %v", result, err)
			}
			cancel()
		}
	})
}

func TestASignalThatSparesUsFailsOnlyIfItComesAgain(t *testing.T) {
	for _, name := range []string{"TERM", "USR1", "USR2", "XCPU"} {
		dir := t.TempDir()
		s, err := NewArgs(Program{Path: "/bin/sh", Dir: dir, Command: []string{"sh", "-c", "ulimit -c 0; if mkdir once || [ {seed} = 2 ]; then kill -" + name + " $$; fi; echo 1"},
			Parameters: []Parameter{{Name: "x"}, {Name: "n"}}})
		if err != nil {
			t.Fatal(err)
		}
		expect(t, s, 1, sampler.StatusOK)
		expect(t, s, 2, sampler.StatusError, "signal")
		s.Close()
	}
}

func TestScriptWithoutInterpreter(t *testing.T) {
	path := filepath.Join(t.TempDir(), "sim")
	if err := os.WriteFile(path, []byte("#!/no/such/interpreter\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	s, err := NewArgs(Program{Path: path, Command: []string{path}})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	if _, err := s.Simulate(context.Background(), nil, 1); err == nil || !strings.Contains(err.Error(), path) {
		t.Errorf("got %v", err)
	}
}

//go:build unix

package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

// program prepares abcdb in a folder with the small problem.
func program(t *testing.T, dir string, args ...string) *exec.Cmd {
	t.Helper()
	if err := writeSmallProblem(dir); err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), "abcdb", args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GORACE=atexit_sleep_ms=0")
	return cmd
}

// startUntilLine starts cmd, and returns the stream once a line has come on it.
func startUntilLine(t *testing.T, cmd *exec.Cmd, pipe func() (io.ReadCloser, error)) io.ReadCloser {
	t.Helper()
	stream, err := pipe()
	if err == nil {
		err = cmd.Start()
	}
	// Warnings about the problem come before the run exists.
	for line, lines := "warning", bufio.NewReader(stream); err == nil && strings.HasPrefix(line, "warning"); {
		line, err = lines.ReadString('\n')
	}
	if err != nil {
		t.Fatal(err)
	}
	return stream
}

func endBySignal(t *testing.T, cmd *exec.Cmd, signal syscall.Signal, stream io.Reader) string {
	t.Helper()
	if err := cmd.Process.Signal(signal); err != nil {
		t.Fatal(err)
	}
	rest, _ := io.ReadAll(stream)
	_ = cmd.Wait()
	if got, want := cmd.ProcessState.ExitCode(), 128+int(signal); got != want {
		t.Errorf("exit status %d, want %d", got, want)
	}
	return string(rest)
}

func TestSignalKeepsTheRunAndSaysHowToResume(t *testing.T) {
	t.Parallel()
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		dir, file := t.TempDir(), "it's a #1?.db"
		run := program(t, dir, "run", "small.toml", "--iterations", "1e9", "--workers", "1", "--db", file)
		stderr := startUntilLine(t, run, run.StderrPipe)

		second := program(t, dir, "resume", "--db", file)
		if out, _ := second.CombinedOutput(); second.ProcessState.ExitCode() != exitFailed || !strings.Contains(string(out), "still running") {
			t.Errorf("a second resume gave status %d: %s", second.ProcessState.ExitCode(), out)
		}
		want := `abcdb resume --db 'it'\''s a #1?.db' --run 1 --workers 1` + "\n"
		if said := endBySignal(t, run, signal, stderr); !strings.HasSuffix(said, want) {
			t.Errorf("after %v it said %q, want the end %q", signal, said, want)
		}
		if out, err := program(t, dir, "runs", "--db", file).Output(); err != nil || !strings.Contains(string(out), "interrupted") {
			t.Errorf("runs: %v: %s", err, out)
		}
	}
}

func TestEndlessQuery(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if out, err := program(t, dir, "run", "small.toml", "--method", "rejection").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	const counting = "WITH RECURSIVE c(x) AS (SELECT 1 UNION ALL SELECT x + 1 FROM c) SELECT x FROM c"

	t.Run("ends quietly with its pipe", func(t *testing.T) {
		var stderr strings.Builder
		cmd := program(t, dir, "sql", counting)
		cmd.Stderr = &stderr
		startUntilLine(t, cmd, cmd.StdoutPipe).Close()
		if err := cmd.Wait(); err != nil || stderr.Len() > 0 {
			t.Errorf("%v: %s", err, &stderr)
		}
	})
	t.Run("yields to a signal between two rows", func(t *testing.T) {
		// The one row is larger than any buffer, and the next never comes.
		cmd := program(t, dir, "sql", "--format", "csv", "SELECT hex(zeroblob(50000)) AS blob FROM ("+counting+") WHERE x = 1")
		endBySignal(t, cmd, syscall.SIGINT, startUntilLine(t, cmd, cmd.StdoutPipe))
	})
}

//go:build unix

package process

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// A program cannot act on its own SIGKILL, so a second copy of it waits for the
// pipe between them to close, and then kills the groups it was told of and
// removes their temporary files. The copy is taken over before main, so any
// program that imports this package can serve. Its name is not the program's, so
// that "pkill" spares it.
const (
	watchdogName     = "simulator-watchdog"
	watchdogVariable = "ABCDB_SIMULATOR_WATCHDOG"
	watchdogStartUp  = time.Minute
)

func init() {
	if scratch, ok := os.LookupEnv(watchdogVariable); ok {
		signal.Ignore(append(jobSignals, syscall.SIGPIPE)...)
		os.Stdout.WriteString(watchdogName)
		os.Stdout.Close()
		killAtEnd(os.Stdin)
		if strings.HasPrefix(filepath.Base(scratch), scratchPrefix) {
			_ = os.RemoveAll(scratch)
		}
		syscall.Exit(0) // Unlike os.Exit, this runs no hooks for coverage or races.
	}
}

// killAtEnd reads group ids, negated once they have ended, and kills the rest.
func killAtEnd(r io.Reader) {
	alive := map[int]struct{}{}
	for lines := bufio.NewScanner(r); lines.Scan(); {
		if id, _ := strconv.Atoi(lines.Text()); id > 1 {
			alive[id] = struct{}{}
		} else {
			delete(alive, -id)
		}
	}
	for id := range alive {
		_ = syscall.Kill(-id, syscall.SIGKILL)
	}
}

type watchdog struct {
	pipe io.WriteCloser
	life context.Context // ends with the process
}

func startWatchdog(scratch string) (*watchdog, error) {
	// Where it exists, this names the program even if its file has since been replaced.
	self := "/proc/self/exe"
	_, err := os.Stat(self)
	if err != nil {
		self, err = os.Executable()
	}
	if err != nil {
		return nil, err
	}
	cmd := &exec.Cmd{Path: self, Args: []string{watchdogName}, SysProcAttr: &syscall.SysProcAttr{Setsid: true}}
	cmd.Env = append(os.Environ(), watchdogVariable+"="+scratch)
	pipe, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	greeting, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	limit := time.AfterFunc(watchdogStartUp, func() { greeting.Close() })
	said, _ := io.ReadAll(io.LimitReader(greeting, 1<<20))
	limit.Stop()
	if !bytes.HasSuffix(said, []byte(watchdogName)) {
		_ = cmd.Process.Kill()
		return nil, errors.Join(errors.New("it did not answer"), cmd.Wait())
	}
	life, ended := context.WithCancel(context.Background())
	go func() {
		_ = cmd.Wait()
		ended()
	}()
	return &watchdog{pipe, life}, nil
}

// A write fails only if the watchdog has died, and its successor is told anew.
func (w *watchdog) watch(id int)  { _, _ = fmt.Fprintln(w.pipe, id) }
func (w *watchdog) forget(id int) { _, _ = fmt.Fprintln(w.pipe, -id) }

func (w *watchdog) stop() {
	w.pipe.Close()
	select {
	case <-w.life.Done():
	case <-time.After(time.Second):
	}
}

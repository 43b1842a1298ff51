// Package process runs programs so that they, and whatever they start, end when
// told to and do not outlive this program.
package process

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"sync"
	"time"
)

// lingering is how long the children of a program that has ended may go on
// writing its output, as a "tee" does.
const lingering = 200 * time.Millisecond

// A Command says what to run.
type Command struct {
	Path string   // as Find returned it
	Args []string // with the program's name first
	Dir  string
	Env  []string // defaults, for variables that are not set already
	// Temporary, if set, is the program's folder for temporary files.
	Temporary string
	// Input gives the program a pipe to read what Send writes.
	Input bool
	// Stdout and Stderr must not block. Each is written by one goroutine at a time.
	Stdout, Stderr io.Writer
}

// A Process is a running program, with its own process group.
type Process struct {
	stdin          *input
	stdout, stderr *stream
	// life ends when the process is to be killed.
	life context.Context
	kill context.CancelFunc
	done chan struct{}
	exit Exit
}

// Exit says how a process ended.
type Exit struct {
	Success bool
	// Reason is, for example, "exit status 1".
	Reason string
	// Interrupted is set for the signals with which a user or a batch system
	// warns or stops a whole job.
	Interrupted bool
	At          time.Time
}

func (p *Process) start(c Command, g *groups, scratch string) (cmd *exec.Cmd, end func(), err error) {
	var outEnd, errEnd *os.File
	if p.stdout, outEnd, err = newStream(c.Stdout); err != nil {
		return nil, nil, err
	}
	defer outEnd.Close()
	if p.stderr, errEnd, err = newStream(c.Stderr); err != nil {
		return nil, nil, err
	}
	defer errEnd.Close()
	cmd = &exec.Cmd{Path: c.Path, Args: c.Args, Dir: c.Dir, Stdout: outEnd, Stderr: errEnd}
	cmd.Env = append(append([]string(nil), c.Env...), cmd.Environ()...) // The last value wins.
	if c.Temporary != "" {
		cmd.Env = append(cmd.Env, "TMPDIR="+c.Temporary, "TMP="+c.Temporary, "TEMP="+c.Temporary)
	}
	if c.Input {
		if p.stdin, err = newInput(); err != nil {
			return nil, nil, err
		}
		cmd.Stdin = p.stdin.r
	}
	end, err = g.start(cmd, scratch)
	var failed *fs.PathError
	if errors.As(err, &failed) {
		hint := ""
		if _, statErr := os.Stat(c.Path); statErr == nil && badInterpreter(failed.Err) {
			hint = "; if it is a script, check its #! line or put its interpreter first in the command"
		}
		err = fmt.Errorf("cannot run %s in %s: %w%s", c.Path, cmp.Or(c.Dir, "."), failed.Err, hint)
	}
	return cmd, end, err
}

// wait returns once the process has ended and its group has been killed.
func (p *Process) wait(cmd *exec.Cmd, end func()) {
	end = sync.OnceFunc(end)
	defer end()
	defer context.AfterFunc(p.life, func() {
		end()
		_ = cmd.Process.Kill() // It may have left its group.
	})()
	err := cmd.Wait()
	p.exit = Exit{Success: err == nil, Reason: "exit status 0", At: time.Now()}
	if err != nil {
		p.exit.Reason = err.Error()
		p.exit.Interrupted = cmd.ProcessState != nil && interrupted(cmd.ProcessState)
		return
	}
	select {
	case <-p.stdout.ended:
	case <-p.life.Done():
	case <-time.After(lingering):
	}
}

func (p *Process) release() {
	if p.stdin != nil {
		p.stdin.close()
	}
	for _, s := range []*stream{p.stdout, p.stderr} {
		if s != nil {
			s.close()
		}
	}
	close(p.done)
}

// Done is closed once the process has ended, its group has been killed, and
// what they wrote has been delivered.
func (p *Process) Done() <-chan struct{} { return p.done }

// Exit waits for Done and says how the process ended.
func (p *Process) Exit() Exit {
	<-p.done
	return p.exit
}

// Kill ends the process and its group, without waiting.
func (p *Process) Kill() { p.kill() }

// FlushStdout delivers what has been written to standard output so far.
func (p *Process) FlushStdout() { p.stdout.flush() }

// FlushStderr delivers what has been written to standard error so far.
func (p *Process) FlushStderr() { p.stderr.flush() }

// Send queues a line for a process that has Input. It never blocks: a process
// that has left earlier lines waiting does not get it.
func (p *Process) Send(line []byte) { p.stdin.send(line) }

// CloseInput tells a process that has Input that no more will come.
func (p *Process) CloseInput() { _ = p.stdin.w.Close() }

// Unread reports whether some of what was sent has not been read, or had not
// when the process ended. It is always false unless SeesReads.
func (p *Process) Unread() bool { return p.stdin.unread() }

package protocol

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"abcdb/simulators/internal/process"
)

const (
	// firstID is one that a simulator which makes up its ids will not hit upon.
	firstID = 1001
	// mostStarts is the number of new processes that may fail to take a request.
	mostStarts = 3
	// closeGrace lets idle processes tidy up after the end of their input.
	closeGrace = 500 * time.Millisecond

	answerForm = `an answer is one line of JSON with the request's "id" and an "output", "distance" or "error"; or, with model.returns, a "log_likelihood"`
	flushHint  = "no answer has come from this simulator yet; check that it reads one line at a time, and flushes standard output after each answer"
)

// jsonlTransport keeps one process for each concurrent call, and exchanges a line of
// JSON with it for each simulation.
type jsonlTransport struct {
	runner
	// startUp is how long, beyond the timeout, a new process may take to read
	// its first request.
	startUp time.Duration
	// patience is how long to wait after a faulty answer when there is no
	// timeout, from a simulator that has never given a proper one.
	patience time.Duration

	idle     stack[*worker]
	answered atomic.Bool
}

type worker struct {
	*process.Process
	stdout   answerLines
	stderr   tail
	requests int
}

// notTaken says that a process ended or hung through no fault of the request.
type notTaken struct{ reason string }

func (e notTaken) Error() string { return e.reason }

// NewJSONL checks the command. It starts nothing.
func NewJSONL(p Program) (*Simulator, error) {
	if err := p.checkNoPlaceholders(); err != nil {
		return nil, err
	}
	j := &jsonlTransport{runner: runner{Program: p, supervisor: process.NewSupervisor()}, startUp: 30 * time.Second, patience: 10 * time.Second}
	return newSimulator(j, &j.runner), nil
}

// carry has an idle process, or a new one, run a simulation.
func (j *jsonlTransport) carry(ctx context.Context, c Call) (reply, error) {
	w, _ := j.idle.pop()
	for starts := 0; ; w = nil {
		if w == nil {
			var err error
			if w, err = j.startWorker(); err != nil {
				return reply{}, err
			}
			starts++
		}
		result, err := j.exchange(ctx, w, c)
		if err == nil {
			return result, nil
		}
		w.Kill()
		if !errors.As(err, new(notTaken)) || starts == mostStarts {
			return reply{}, err
		}
	}
}

func (j *jsonlTransport) startWorker() (*worker, error) {
	w := &worker{stdout: answerLines{results: make(chan reply, 1), logLikelihood: j.LogLikelihood}}
	p, at, err := j.start(process.Command{
		Args: j.Command, Input: true, Stdout: &w.stdout, Stderr: &w.stderr,
		Env: []string{"PYTHONUNBUFFERED=1"}, // A forgotten flush would hang the run.
	})
	w.Process = p
	if err == nil {
		go func() {
			<-p.Done()
			j.free.push(at)
		}()
	}
	return w, err
}

// exchange sends one request and waits for what comes of it.
func (j *jsonlTransport) exchange(ctx context.Context, w *worker, c Call) (result reply, err error) {
	id := firstID + w.requests
	w.requests++
	w.stdout.await(id)
	start := time.Now()
	w.Send(j.request(id, c))
	defer func() { result.Elapsed = max(time.Since(start), 1) }()

	timeout := j.Timeout
	if w.requests == 1 {
		if start, err = j.awaitStartUp(ctx, w); err != nil {
			return result, err
		}
		if timeout > 0 && !process.SeesReads {
			timeout += j.startUp
		}
	}
	limit, stop := afterAwake(timeout)
	defer stop()
	var recheck <-chan time.Time
	if timeout == 0 && w.requests == 1 {
		recheck = time.Tick(j.patience / 10)
	}
	for {
		select {
		case result = <-w.stdout.results:
			return j.accept(w, result), nil
		case <-ctx.Done():
			return result, ctx.Err()
		case <-w.Done():
			return j.afterExit(ctx, w)
		case <-limit:
			return j.afterTimeout(ctx, w)
		case <-recheck:
			if line, at := w.stdout.lastNearMiss(); line != "" && time.Since(at) > j.patience && !j.answered.Load() {
				return result, fmt.Errorf("the simulator printed %s and no proper answer: %s (if that line is log text, set model.timeout)", line, answerForm)
			}
		}
	}
}

// awaitStartUp waits until a new process has read its first request, so that
// loading an interpreter and its libraries counts against no simulation. It
// returns the last time at which the request was known to be waiting.
func (j *jsonlTransport) awaitStartUp(ctx context.Context, w *worker) (time.Time, error) {
	began := time.Now()
	waiting := began
	var limit <-chan struct{}
	if j.Timeout > 0 {
		var stop func()
		limit, stop = afterAwake(max(j.Timeout, j.Timeout+j.startUp))
		defer stop()
	}
	for now := began; w.Unread() && len(w.stdout.results) == 0; now = time.Now() {
		waiting = now
		select {
		case <-limit:
			return waiting, errors.New(joinLines(
				fmt.Sprintf("the simulator did not read its first request from standard input within %v; if it is slow to start, raise model.timeout", j.Timeout+j.startUp),
				w.stderr.take("")))
		case <-ctx.Done():
			return waiting, ctx.Err()
		case <-w.Done():
			return waiting, nil
		case <-time.After(time.Millisecond + now.Sub(began)/200):
		}
	}
	return waiting, nil
}

// Close ends every process.
func (j *jsonlTransport) Close() {
	j.closed.Store(true)
	var idle []*worker
	for w, ok := j.idle.pop(); ok; w, ok = j.idle.pop() {
		w.CloseInput()
		idle = append(idle, w)
	}
	grace, cancel := context.WithTimeout(context.Background(), closeGrace)
	defer cancel()
	for _, w := range idle {
		select {
		case <-w.Done():
		case <-grace.Done():
		}
	}
	j.supervisor.Close()
}

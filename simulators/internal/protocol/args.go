package protocol

import (
	"context"
	"time"

	"abcdb/sampler"
	"abcdb/simulators/internal/process"
)

// argsTransport starts one process for each simulation, with the values in its arguments.
type argsTransport struct {
	runner
	hint string // for a program that prints no numbers
}

// NewArgs checks the command's placeholders. It starts nothing.
func NewArgs(p Program) (*Simulator, error) {
	if err := p.checkPlaceholders(); err != nil {
		return nil, err
	}
	a := &argsTransport{runner: runner{Program: p, supervisor: process.NewSupervisor()}}
	if len(p.unused()) == len(p.placeholders()) {
		a.hint = `the command has no {placeholder}; if the program reads requests from standard input, set protocol = "jsonl"`
	}
	return newSimulator(a, &a.runner), nil
}

// carry runs the program once.
func (a *argsTransport) carry(ctx context.Context, c Call) (reply, error) {
	numbers := numberLines{keepsHeaders: !a.IgnoreHeaders && c.Part.Size > 0}
	var stderr tail
	p, at, err := a.start(process.Command{Args: a.arguments(c), Stdout: &numbers, Stderr: &stderr})
	if err != nil {
		return reply{}, err
	}
	start := time.Now()
	limit, stop := afterAwake(a.Timeout)
	defer stop()
	select {
	case <-ctx.Done():
		p.Kill()
		return reply{}, ctx.Err()
	case <-limit:
		// It may have finished in time, with only its children left.
		if gone := end(ctx, p); !gone || !p.Exit().Success {
			if gone {
				a.free.push(at)
			}
			result := failure(sampler.StatusTimeout, a.timedOut(), stderr.take(""))
			result.Elapsed = time.Since(start)
			return result, a.stopped(ctx)
		}
	case <-p.Done():
	}
	a.free.push(at)

	// A program that catches the signal may print half an answer and exit with 0.
	if err := a.stopped(ctx); err != nil {
		return reply{}, err
	}
	exit := p.Exit()
	output, problem := numbers.finish()
	result := reply{Result: sampler.Result{Output: output}, headers: numbers.headers}
	switch {
	case !exit.Success:
		result = failure(sampler.StatusError, "the simulator ended with "+exit.Reason)
	case problem != "":
		result = failure(sampler.StatusInvalid, problem, a.hint)
	}
	result.Message = joinLines(result.Message, numbers.log.take("text on standard output: "), stderr.take(""))
	result.Elapsed = max(exit.At.Sub(start), 1)
	result.signalled = exit.Interrupted
	return result, nil
}

// Close ends the simulations that are running.
func (a *argsTransport) Close() {
	a.closed.Store(true)
	a.supervisor.Close()
}

package protocol

import (
	"context"

	"abcdb/sampler"
	"abcdb/simulators/internal/process"
)

// accept completes an answer, and frees its process for the next request.
func (j *jsonlTransport) accept(w *worker, result reply) reply {
	w.FlushStderr()
	result.Message = joinLines(result.Message, w.stderr.take(""))
	j.answered.Store(true)
	j.idle.push(w)
	return result
}

func (j *jsonlTransport) afterExit(ctx context.Context, w *worker) (reply, error) {
	_, _ = w.stdout.Write([]byte{'\n'})
	if len(w.stdout.results) > 0 {
		// The next request finds the process gone, and starts another.
		return j.accept(w, <-w.stdout.results), nil
	}
	exit := w.Exit()
	if err := j.stopped(ctx); err != nil {
		return reply{}, err
	}
	// A process that has served before may leave of its own accord. Behind a
	// wrapper that reads ahead, or on Windows, we cannot see whether it had
	// taken the request.
	if w.requests > 1 && (w.Unread() || exit.Success || !process.SeesReads) {
		return reply{}, notTaken{"the simulator ended while idle"}
	}
	if w.Unread() {
		return reply{}, notTaken{joinLines(
			"the simulator ended with "+exit.Reason+" before it read a request from standard input", w.lastWords())}
	}
	result := failure(sampler.StatusError, "the simulator ended with "+exit.Reason+" before it answered", w.lastWords())
	result.signalled = exit.Interrupted
	return result, nil
}

func (j *jsonlTransport) afterTimeout(ctx context.Context, w *worker) (reply, error) {
	// If we were suspended, the answer may have been waiting in the pipe.
	w.FlushStdout()
	if len(w.stdout.results) > 0 {
		return j.accept(w, <-w.stdout.results), nil
	}
	unread := w.Unread()
	end(ctx, w.Process)
	if err := j.stopped(ctx); err != nil {
		return reply{}, err
	}
	if unread {
		return reply{}, notTaken{"the simulator stopped reading requests"}
	}
	hint := ""
	if line, _ := w.stdout.lastNearMiss(); line == "" && !j.answered.Load() {
		hint = flushHint
	}
	return failure(sampler.StatusTimeout, j.timedOut(), hint, w.lastWords()), nil
}

// lastWords returns what a process printed instead of an answer.
func (w *worker) lastWords() string {
	stdout := w.stdout.log.take("text on standard output: ")
	if line, _ := w.stdout.lastNearMiss(); line != "" {
		stdout = "it printed " + line + ", but " + answerForm
	}
	return joinLines(stdout, w.stderr.take(""))
}

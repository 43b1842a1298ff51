package cluster

import (
	"context"
	"fmt"
	"strconv"
)

// The server's count of deliveries cannot show that a job kills workers: it also
// rises when the job is handed back, when the server restarts, and when a neighbour kills
// the worker. So a worker writes a note before it runs a job that was
// delivered before, and deletes it afterwards. Only a death leaves a note. A
// job with a note runs with its worker to itself, so further notes are its own
// doing.

// maxDeaths is the number of notes at which a job is given up.
const maxDeaths = 3

var killerMessage = fmt.Sprintf("this simulation keeps killing its workers: %d died while they ran nothing else", maxDeaths-1)

// deaths returns the number in a job's latest note.
func (w *worker) deaths(ctx context.Context, id jobID) (int, error) {
	note, err := w.link.last(ctx, id.run, id.attempts())
	if note == nil {
		return 0, err
	}
	n, _ := strconv.Atoi(string(note.Data)) // an unreadable note counts no death
	return n, nil
}

// recordAttempt writes a note, and returns the function that deletes it.
func (w *worker) recordAttempt(ctx context.Context, id jobID, deaths int) (survived func(), err error) {
	// A note must not be left behind because the worker is stopping.
	ctx = context.WithoutCancel(ctx)
	note, err := w.link.store(ctx, id.attempts(), []byte(strconv.Itoa(deaths+1)))
	if err != nil {
		return nil, err
	}
	return func() {
		request, cancel := w.link.request(ctx)
		defer cancel()
		stream, err := w.link.js.Stream(request, id.run.stream())
		if err != nil {
			return
		}
		// After a lost store, the number may be that of a result.
		if msg, err := stream.GetMsg(request, note.Sequence); err == nil && msg.Subject == id.attempts() {
			_ = stream.DeleteMsg(request, note.Sequence)
		}
	}, nil
}

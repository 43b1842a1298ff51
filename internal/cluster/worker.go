package cluster

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"

	"abcdb/sampler"
)

var errRunFinished = errors.New("the run has finished")

type worker struct {
	link  *link
	self  peer
	queue queueID
	// sim is limited to the number of slots, since a direct job can add to those that a
	// waiting pull has counted on.
	sim   sampler.Simulator
	slots *slots
	jobs  sync.WaitGroup
	// fail ends the taking of jobs.
	fail context.CancelCauseFunc
	// endDirectJobs takes no more direct jobs, and waits until the others are answered.
	endDirectJobs func()
	// announced is raised when a coordinator names an unknown consumer.
	announced signal

	mu       sync.Mutex
	consumer string
	endPull  context.CancelFunc
	held     map[*job]struct{}
	from     origin
}

// follow moves the worker to the consumer that a coordinator named. Older
// servers do not tell a waiting pull that its consumer is gone.
func (w *worker) follow(consumer string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if consumer != w.consumer {
		w.endPull()
		w.announced.raise()
	}
}

func (w *worker) interruptPull() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.endPull()
}

func (w *worker) heldJobs() []*job {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Collect(maps.Keys(w.held))
}

// newOrigin names a worker as host:process:tag. Containers can share the first two.
func newOrigin(isTrusted bool) origin {
	o := origin{Name: fmt.Sprintf("%s:%d:%s", hostname(), os.Getpid(), strings.ToLower(rand.Text()[:4]))}
	if isTrusted {
		o.Trust = trusted
	}
	return o
}

func (w *worker) origin() origin {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.from
}

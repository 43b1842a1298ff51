package db

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"abcdb/internal/base/numeric"
	"abcdb/sampler"
)

const (
	// A batch is committed once it is this large, or this old. A writer that is idle
	// starts sooner, so only a run that outpaces it needs the memory of whole batches.
	idleRecords  = 1 << 12
	batchRecords = 1 << 14
	batchBytes   = 16 << 20
	batchAge     = 250 * time.Millisecond
	// heartbeat is how often an idle run shows that it is alive.
	heartbeat = 10 * time.Second
)

// A queue takes records from the sampler, and commits them in batches from a
// goroutine of its own. It holds at most one batch beside that being written.
type queue struct {
	// commit stores the records, and then calls also if it is not nil, in one
	// transaction.
	commit func(records []sampler.Record, also func(*transaction)) error

	mu      sync.Mutex
	hasRoom *sync.Cond
	waiting []sampler.Record
	bytes   int
	err     error // the first failure; nothing is stored after it

	flushing  sync.Mutex
	spare     []sampler.Record
	committed time.Time

	wake, stop, stopped chan struct{}
}

func newQueue(commit func([]sampler.Record, func(*transaction)) error) *queue {
	q := &queue{commit: commit, committed: time.Now(), wake: make(chan struct{}, 1), stop: make(chan struct{}), stopped: make(chan struct{})}
	q.hasRoom = sync.NewCond(&q.mu)
	go q.serve()
	return q
}

func (q *queue) full() bool { return len(q.waiting) >= batchRecords || q.bytes >= batchBytes }

func (q *queue) add(records []sampler.Record) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.full() && q.err == nil {
		q.hasRoom.Wait()
	}
	if q.err != nil {
		settle(records, false)
		return q.err
	}
	q.waiting = append(q.waiting, records...)
	urgent := false
	for i := range records {
		r := &records[i]
		q.bytes += 8*(len(r.Theta)+len(r.Output)+len(r.Derived)) + len(r.Message)
		urgent = urgent || r.Settled != nil
	}
	if urgent || len(q.waiting) >= idleRecords || q.full() {
		select {
		case q.wake <- struct{}{}:
		default:
		}
	}
	return nil
}

func (q *queue) serve() {
	defer close(q.stopped)
	tick := time.NewTicker(batchAge)
	defer tick.Stop()
	for {
		select {
		case <-q.stop:
			return
		case <-q.wake:
		case <-tick.C:
		}
		_ = q.flush(nil) // the next caller gets the error
	}
}

// flush commits what is waiting, along with whatever also does.
func (q *queue) flush(also func(*transaction)) error {
	q.flushing.Lock()
	defer q.flushing.Unlock()

	q.mu.Lock()
	batch, err := q.waiting, q.err
	q.waiting, q.bytes = q.spare, 0
	// While the writer is the bottleneck, one producer is enough to fill the next
	// batch, and more would take its core.
	q.hasRoom.Signal()
	q.mu.Unlock()

	if err == nil && (len(batch) > 0 || also != nil || time.Since(q.committed) > heartbeat) {
		err = q.commit(batch, also)
		q.committed = time.Now()
	}
	q.mu.Lock()
	q.err = err
	if err != nil || !q.full() {
		q.hasRoom.Broadcast()
	}
	q.mu.Unlock()
	settle(batch, err == nil)
	clear(batch)
	q.spare = batch[:0]
	return err
}

func (q *queue) close() error {
	close(q.stop)
	<-q.stopped
	return q.flush(func(*transaction) {}) // always commits, to store the time taken
}

func settle(records []sampler.Record, stored bool) {
	for i := range records {
		if settled := records[i].Settled; settled != nil {
			settled(stored)
		}
	}
}

// inOrder sorts records by address, since SQLite is quickest when it appends.
func inOrder(records []sampler.Record) []*sampler.Record {
	type entry struct {
		id     sampler.ID
		record *sampler.Record
	}
	entries := numeric.Generate(len(records), func(i int) entry { return entry{records[i].ID, &records[i]} })
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.id, b.id) })
	return numeric.Map(entries, func(e entry) *sampler.Record { return e.record })
}

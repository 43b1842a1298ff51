package cluster

import (
	"encoding/json"
	"fmt"
	"sync/atomic"

	"github.com/nats-io/nats.go"
)

// absentBeats without an answer mean that there is no worker.
const absentBeats = 2

// A rollCall tells workers of a run, and the user of the workers. It keeps
// the roster, on which no job depends.
type rollCall struct {
	link    *link
	self    peer
	replies string
	roster  *roster
	// silent counts the calls since a matching worker last answered.
	silent  atomic.Int64
	waiting atomic.Bool
}

func newRollCall(l *link, id Identity, workers *roster) (*rollCall, error) {
	r := &rollCall{link: l, self: peer{Protocol: protocol, Identity: id, Host: hostname()}, replies: l.nc.NewInbox(), roster: workers}
	_, err := l.nc.Subscribe(r.replies, r.hear)
	return r, err
}

// announce calls at once if the queue has a new consumer.
func (r *rollCall) announce(consumer string) {
	if r.self.Consumer != consumer {
		r.self.Consumer = consumer
		r.call()
	}
}

func (r *rollCall) call() {
	if r.silent.Load() >= absentBeats && r.link.nc.IsConnected() && !r.waiting.Swap(true) {
		r.link.say("no worker for this problem is connected; waiting for one: abcdb worker PROBLEM --nats " + r.link.servers)
	}
	if r.link.nc.PublishRequest(rollCallSubject, r.replies, r.self.encode()) == nil {
		r.silent.Add(1)
		r.roster.called()
	}
}

func (r *rollCall) hear(m *nats.Msg) {
	var worker peer
	if json.Unmarshal(m.Data, &worker) != nil {
		return
	}
	if differences := worker.differences(r.self.Identity); differences != "" {
		r.link.sayOnce(fmt.Sprintf("mismatch: a worker on %q differs from this run in its %s, and gets none of its jobs", worker.Host, differences))
		return
	}
	if !r.roster.heard(worker.Origin) {
		return
	}
	r.silent.Store(0)
	if r.waiting.Swap(false) {
		r.link.say(fmt.Sprintf("a worker on %q has joined", worker.Host))
	}
}

// answerRollCall is the worker's side.
func (w *worker) answerRollCall(m *nats.Msg) {
	var coordinator peer
	if json.Unmarshal(m.Data, &coordinator) != nil {
		return
	}
	self := w.self
	self.Origin = w.origin()
	_ = m.Respond(self.encode()) // the next call is a beat away
	if differences := coordinator.differences(w.self.Identity); differences != "" {
		w.link.sayOnce(fmt.Sprintf("mismatch: a run on %q differs from this worker in its %s; its jobs are left to others", coordinator.Host, differences))
		return
	}
	w.follow(coordinator.Consumer)
}

func (p peer) encode() []byte {
	data, _ := json.Marshal(p) // it has only strings and integers
	return data
}

package cluster

import (
	"bytes"
	"io"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"abcdb/internal/tests/natstest"
	"abcdb/sampler"
)

// mortalWorker starts a worker that can die without a word to the server.
func (r *rig) mortalWorker(slots int, sim func(die func()) sampler.Simulator) (die func()) {
	o := r.options()
	o.URL, die = r.relay(func([]byte) {})
	r.serve(o, testIdentity, sim(die), slots)
	return die
}

// relay passes one connection on to the server, until it is cut. What the client
// sends goes on once inspect has returned.
func (r *rig) relay(inspect func([]byte)) (url string, cut func()) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		r.t.Fatal(err)
	}
	upstream, err := net.Dial("tcp", r.server.Address)
	if err != nil {
		r.t.Fatal(err)
	}
	go func() {
		client, err := listener.Accept()
		if err != nil {
			return
		}
		defer client.Close()
		listener.Close()
		go func() { _, _ = io.Copy(upstream, io.TeeReader(client, inspector(inspect))) }()
		_, _ = io.Copy(client, upstream)
	}()
	cut = func() { upstream.Close() }
	r.t.Cleanup(func() { cut(); listener.Close() })
	return "nats://" + listener.Addr().String(), cut
}

type inspector func([]byte)

func (inspect inspector) Write(data []byte) (int, error) {
	inspect(data)
	return len(data), nil
}

func TestASlowServerIsWaitedFor(t *testing.T) {
	t.Parallel()
	for _, request := range []string{"$JS.API.INFO", "STREAM.CREATE." + resultsPrefix, "STREAM.CREATE." + queuePrefix, "CONSUMER.CREATE." + resultsPrefix} {
		t.Run(request, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, natstest.Embedded, "")
			r.open()
			r.worker(1)
			o, slow := r.options(), make(chan struct{})
			o.timing.exchange = 500 * time.Millisecond
			o.Notify = func(line string) {
				if strings.Contains(line, "slow to answer") {
					close(slow)
				}
			}
			var held atomic.Bool
			o.URL, _ = r.relay(func(sent []byte) {
				if bytes.Contains(sent, []byte(request)) {
					held.Store(true)
					<-slow
				}
			})
			c, err := NewCoordinator(t.Context(), o, testIdentity, "run", nil)
			if err != nil || !held.Load() {
				t.Fatalf("the request was held up: %v; the error is %v", held.Load(), err)
			}
			r.ask(c, 0, 2).check()
			r.finish(c)
		})
	}
}

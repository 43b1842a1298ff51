package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// A link is a connection that comes back by itself.
type link struct {
	*notifier
	timing
	nc      *nats.Conn
	js      jetstream.JetStream
	servers string
	// alive ends when the connection is closed for good.
	alive context.Context
	// restored is signalled after each reconnection.
	restored signal

	mu         sync.Mutex
	session    context.Context // ends when the connection drops
	endSession context.CancelFunc
	since      time.Time // when the session began
	isRestored bool
}

func (l *link) dropped(*nats.Conn, error) {
	l.mu.Lock()
	l.endSession()
	l.mu.Unlock()
	l.say("lost the NATS server at " + l.servers + "; waiting for it to come back")
}

func (l *link) reconnected(*nats.Conn) {
	l.mu.Lock()
	l.endSession()
	l.session, l.endSession = context.WithCancel(l.alive)
	l.since, l.isRestored = time.Now(), true
	l.mu.Unlock()
	l.say("the NATS server at " + l.servers + " is back")
	l.restored.raise()
}

// current returns a context that ends when the present connection drops.
func (l *link) current() context.Context {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.session
}

// request returns a context for one exchange. It ends as soon as the
// connection drops, since the answer will then never come.
func (l *link) request(ctx context.Context) (context.Context, context.CancelFunc) {
	return l.requestWithin(ctx, l.exchange)
}

func (l *link) requestWithin(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithTimeout(ctx, limit)
	stop := context.AfterFunc(l.current(), cancel)
	return ctx, func() { stop(); cancel() }
}

// persist repeats exchanges that time out, each time with twice as long, until
// its patience ends. A server also leaves unanswered what it does not permit.
func (l *link) persist(ctx context.Context, exchanges func(context.Context) error) error {
	for limit, began := l.exchange, time.Now(); ; limit *= 2 {
		try, cancel := l.requestWithin(ctx, limit)
		err := exchanges(try)
		late := err != nil && errors.Is(try.Err(), context.DeadlineExceeded)
		cancel()
		if !late || ctx.Err() != nil || time.Since(began) > l.patience || errors.Is(l.nc.LastError(), nats.ErrPermissionViolation) {
			return err
		}
		l.sayOnce("the NATS server at " + l.servers + " is slow to answer; still waiting")
	}
}

// unsettled is how much longer others may need to reconnect, if the server had
// only just started when this session began.
func (l *link) unsettled() time.Duration {
	l.mu.Lock()
	defer l.mu.Unlock()
	return max(0, l.reconnection-time.Since(l.since))
}

func (l *link) justRestored() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.isRestored && time.Since(l.since) < l.reconnection
}

// answered reports whether anyone answers on a subject. Where nobody listens,
// the server says so at once.
func (l *link) answered(ctx context.Context, subject string) (bool, error) {
	ctx, cancel := l.requestWithin(ctx, l.answerWait+l.exchange)
	defer cancel()
	wait, stop := context.WithTimeout(ctx, l.answerWait)
	defer stop()
	_, err := l.nc.RequestWithContext(wait, subject, nil)
	if errors.Is(err, nats.ErrNoResponders) || wait.Err() != nil && ctx.Err() == nil {
		return false, nil
	}
	return err == nil, err
}

// store returns once a stream has the message. Whoever calls it tries again.
func (l *link) store(ctx context.Context, subject string, data []byte) (*jetstream.PubAck, error) {
	ctx, cancel := l.request(ctx)
	defer cancel()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return l.js.Publish(ctx, subject, data, jetstream.WithRetryAttempts(0))
}

// answer replies to whoever asks on a subject.
func (l *link) answer(subject string) (*nats.Subscription, error) {
	return l.nc.Subscribe(subject, func(m *nats.Msg) { _ = m.Respond(nil) })
}

// complain reports a failure that will be retried, unless a lost connection or
// a cancellation explains it.
func (l *link) complain(doing string, err error) {
	if !errors.Is(err, context.Canceled) && l.nc.IsConnected() {
		l.sayOnce(fmt.Sprintf("cannot %s on the NATS server at %s, and will keep trying: %v", doing, l.servers, err))
	}
}

// close does not wait long: the client holds its lock while it dials.
func (l *link) close() {
	l.silence()
	_ = within(100*time.Millisecond, func(context.Context) error {
		l.nc.Close()
		return nil
	})
}

func hostname() string {
	name, _ := os.Hostname()
	return cmp.Or(name, "an unnamed host")
}

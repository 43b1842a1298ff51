package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// dialBeats is how long a server may take to come up.
	dialBeats = 5
	// greetingTimeout bounds the handshake with a server that has taken the call.
	greetingTimeout = 20 * time.Second
	// The client's default takes minutes to notice a silent network.
	pingInterval = 10 * time.Second
)

// Probe returns an error unless the server can be used.
func Probe(ctx context.Context, o Options) error {
	l, err := connect(ctx, o, "probe")
	if err == nil {
		l.close()
	}
	return err
}

func connect(ctx context.Context, o Options, role string, extra ...nats.Option) (*link, error) {
	settings, servers, err := o.resolve()
	if err != nil {
		return nil, err
	}
	alive, die := context.WithCancelCause(context.Background())
	l := &link{
		notifier: &notifier{notify: o.Notify}, servers: servers, timing: cmp.Or(o.timing, defaultTiming),
		alive: alive, restored: newSignal(),
	}
	l.session, l.endSession = context.WithCancel(alive)
	settings = append(append(settings, extra...),
		nats.Name("abcdb "+role+" on "+hostname()),
		nats.Dialer(&net.Dialer{Timeout: l.answerWait}),
		nats.Timeout(greetingTimeout),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(l.beat/4),
		nats.ReconnectJitter(l.beat/10, l.beat/4),
		// A buffered pull or acknowledgement would be stale when it is sent.
		nats.ReconnectBufSize(-1),
		nats.PingInterval(pingInterval),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(l.dropped),
		nats.ReconnectHandler(l.reconnected),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			l.sayOnce(fmt.Sprintf("the NATS server at %s reports: %v", servers, err))
		}),
		nats.ClosedHandler(func(nc *nats.Conn) {
			die(fmt.Errorf("the NATS server at %s closed the connection: %w", servers, cmp.Or(nc.LastError(), nats.ErrConnectionClosed)))
		}),
	)
	if l.nc, err = dial(ctx, o.URL, settings, l.beat); err == nil {
		l.mu.Lock()
		l.since = time.Now()
		l.mu.Unlock()
		err = l.openJetStream(ctx)
	}
	if err != nil {
		if l.nc != nil {
			l.close()
		}
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("cannot use the NATS server at %s: %w", servers, err))
	}
	return l, nil
}

// dial waits a little for a server that is still starting.
func dial(ctx context.Context, url string, settings []nats.Option, beat time.Duration) (*nats.Conn, error) {
	type dialled struct {
		nc  *nats.Conn
		err error
	}
	deadline := time.Now().Add(dialBeats * beat)
	for {
		done := make(chan dialled)
		go func() {
			nc, err := nats.Connect(url, settings...)
			select {
			case done <- dialled{nc, err}:
			case <-ctx.Done():
				nc.Close()
			}
		}()
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case d := <-done:
			if !unreachable(d.err) || time.Now().After(deadline) || !sleep(ctx, beat/4) {
				return d.nc, d.err
			}
		}
	}
}

func unreachable(err error) bool {
	failure, ok := errors.AsType[*net.OpError](err)
	return errors.Is(err, nats.ErrNoServers) || ok && failure.Op == "dial"
}

func (l *link) openJetStream(ctx context.Context) (err error) {
	version := l.nc.ConnectedServerVersion()
	var major, minor int
	if _, err := fmt.Sscanf(version, "%d.%d", &major, &minor); err == nil && (major < 2 || major == 2 && minor < 9) {
		return fmt.Errorf("it has version %s, and 2.9 or later is needed", version)
	}
	if l.js, err = jetstream.New(l.nc); err != nil {
		return err
	}
	err = l.persist(ctx, func(ctx context.Context) error {
		_, err := l.js.AccountInfo(ctx)
		return err
	})
	if errors.Is(err, context.DeadlineExceeded) {
		return errors.New("JetStream does not answer; this user may lack permission for $JS.API.> or _INBOX.>")
	}
	if errors.Is(err, jetstream.ErrJetStreamNotEnabled) || errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount) {
		return errors.New("JetStream is off: start the server with nats-server -js, and enable it for this account")
	}
	return err
}

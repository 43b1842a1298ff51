package cluster

import (
	"context"
	"crypto/rand"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// retention is how long the server keeps the work of a run that is not resumed.
const retention = 7 * 24 * time.Hour

func workQueue(name, subjects, description string) jetstream.StreamConfig {
	return jetstream.StreamConfig{Name: name, Description: description, Subjects: []string{subjects}, Retention: jetstream.WorkQueuePolicy, MaxAge: retention}
}

func queueConfig(q queueID) jetstream.StreamConfig {
	config := workQueue(q.stream(), q.subjects(), "abcdb: simulations to run for one model")
	// The server refuses a job that it already has.
	config.MaxMsgsPerSubject, config.Discard, config.DiscardNewPerSubject = 1, jetstream.DiscardNew, true
	return config
}

func resultsConfig(r runID) jetstream.StreamConfig {
	return workQueue(r.stream(), r.subjects(), "abcdb: results that are not yet in one run's database")
}

// consumerConfig gives each consumer a new name. An acknowledgement holds only
// names and a sequence number, so after a lost store an old one would otherwise
// remove some other message. A work queue admits one consumer at a time.
func consumerConfig(filter string, ackWait time.Duration) jetstream.ConsumerConfig {
	return jetstream.ConsumerConfig{
		Durable:       rand.Text(),
		FilterSubject: filter,
		AckPolicy:     jetstream.AckExplicitPolicy,
		AckWait:       ackWait,
		// The defaults would stop at 1,000 slots and 512 workers.
		MaxAckPending: -1,
		MaxWaiting:    1 << 16,
		// Deliveries also count restarts and jobs handed back; see attempts.go.
		MaxDeliver:        -1,
		InactiveThreshold: retention,
	}
}

// batchFor keeps a pull within the server's max_request_batch. It answers a
// larger one with no messages.
func batchFor(consumer jetstream.Consumer, wanted int) int {
	if most := consumer.CachedInfo().Config.MaxRequestBatch; most > 0 {
		return min(wanted, most)
	}
	return wanted
}

// The server's codes for a stream whose size is missing, or more than it allows.
const (
	codeSizeRequired jetstream.ErrorCode = 10113
	codeStreamLimit  jetstream.ErrorCode = 10122
	codeAccountLimit jetstream.ErrorCode = 10002
	codeServerLimit  jetstream.ErrorCode = 10047
	codeClusterLimit jetstream.ErrorCode = 10023
)

func hasCode(err error, codes ...jetstream.ErrorCode) bool {
	refusal, ok := errors.AsType[*jetstream.APIError](err)
	return ok && slices.Contains(codes, refusal.ErrorCode)
}

// ensureStream finds a stream or creates it.
func (l *link) ensureStream(ctx context.Context, config jetstream.StreamConfig) (stream jetstream.Stream, created bool, err error) {
	stream, err = l.js.Stream(ctx, config.Name)
	if created = errors.Is(err, jetstream.ErrStreamNotFound); created {
		if stream, err = l.js.CreateStream(ctx, config); hasCode(err, codeSizeRequired) {
			stream, err = l.createSizedStream(ctx, config)
		}
	}
	return stream, created, err
}

// createSizedStream serves an account with max_bytes_required. The size is
// reserved, so it leaves room for other runs. A full stream only makes us wait.
func (l *link) createSizedStream(ctx context.Context, config jetstream.StreamConfig) (jetstream.Stream, error) {
	const smallest, largest, share = 16 << 10, 256 << 20, 8
	account, err := l.js.AccountInfo(ctx)
	if err != nil {
		return nil, err
	}
	config.MaxBytes, config.Discard = largest, jetstream.DiscardNew
	for _, limits := range []jetstream.AccountLimits{account.Limits, account.Tiers["R1"].Limits} {
		for _, most := range []int64{limits.MaxStore / share, limits.StoreMaxStreamBytes} {
			if most > 0 {
				config.MaxBytes = min(config.MaxBytes, most)
			}
		}
	}
	for {
		stream, err := l.js.CreateStream(ctx, config)
		config.MaxBytes /= share
		if config.MaxBytes < smallest || !hasCode(err, codeStreamLimit, codeAccountLimit, codeServerLimit, codeClusterLimit) {
			return stream, err
		}
	}
}

// soleConsumer returns a work queue's consumer, or ErrConsumerNotFound.
func soleConsumer(ctx context.Context, stream jetstream.Stream) (jetstream.Consumer, error) {
	names := stream.ConsumerNames(ctx)
	var found string
	for name := range names.Name() {
		found = name
	}
	if err := names.Err(); err != nil {
		return nil, err
	}
	if found == "" {
		return nil, jetstream.ErrConsumerNotFound
	}
	return stream.Consumer(ctx, found)
}

// A place is where a job that has left the queue's care was found.
type place int

const (
	nowhere place = iota
	withWorker
	inResults
)

// locate looks for a job with the workers, and then among the results.
func (l *link) locate(ctx context.Context, id jobID) (place, error) {
	if !sleep(ctx, l.unsettled()) {
		return nowhere, ctx.Err()
	}
	if held, err := l.answered(ctx, id.held()); held || err != nil {
		return withWorker, err
	}
	result, err := l.last(ctx, id.run, id.result())
	if result == nil {
		return nowhere, err
	}
	return inResults, nil
}

// last returns the newest message on a subject of a run's stream, or nil.
func (l *link) last(ctx context.Context, run runID, subject string) (*jetstream.RawStreamMsg, error) {
	ctx, cancel := l.request(ctx)
	defer cancel()
	stream, err := l.js.Stream(ctx, run.stream())
	if err != nil {
		return nil, err
	}
	msg, err := stream.GetLastMsgForSubject(ctx, subject)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return nil, nil
	}
	return msg, err
}

// sweep deletes the streams of abandoned runs. The server expires messages and
// consumers, but never a stream.
func (l *link) sweep(ctx context.Context, idleSince time.Time) {
	ctx, cancel := l.request(ctx)
	defer cancel()
	var abandoned []string
	for info := range l.js.ListStreams(ctx).Info() {
		name := info.Config.Name
		id, ours := strings.CutPrefix(name, queuePrefix)
		if !ours {
			id, ours = strings.CutPrefix(name, resultsPrefix)
		}
		if ours && info.State.Msgs == 0 && info.Created.Before(idleSince) && info.State.LastTime.Before(idleSince) {
			if used, err := l.answered(ctx, inUseSubject(id)); !used && err == nil {
				abandoned = append(abandoned, name)
			}
		}
	}
	for _, name := range abandoned {
		_ = l.js.DeleteStream(ctx, name) // the next coordinator tries again
	}
}

func ignoreMissing(err error) error {
	if errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, jetstream.ErrConsumerNotFound) {
		return nil
	}
	return err
}

package cluster

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"unicode"

	"golang.org/x/sync/errgroup"
)

// A failure is a rejection, so a broken machine would change the posterior. Each
// failure is therefore run again on one other worker. Two can be broken alike, so
// the first failure with a new message also goes to a panel, and to the coordinator.
const (
	panelSize = 4
	// A panel that all fail with the same message settles a kind. Otherwise the
	// message may be that of a broken worker, at a job that fails anyway.
	panelsToSettle = 5
	// maxKinds bounds the panels of a simulator whose messages all differ.
	maxKinds = 32
	// maxVanished keeps a job that kills workers from going through them all.
	maxVanished = 2
)

// A kind is the failures with one message.
type kind struct {
	hearing gate
	// upheld counts the panels that have repeated one since one was last overturned.
	upheld atomic.Int64
}

func (k *kind) needsPanel() bool { return k.upheld.Load() < panelsToSettle }

// A hearing asks other machines to repeat one failure.
type hearing struct {
	*judge
	job  []byte
	kind *kind

	// taking guards the rest while a panel sits.
	taking   sync.Mutex
	asked    []string
	failures []answer
	success  *answer
	vanished int
}

func (h *hearing) hold(ctx context.Context) error {
	if !sleep(ctx, h.link.unsettled()) { // until the workers have answered a roll call
		return ctx.Err()
	}
	for len(h.failures) == 1 && !h.isOver() {
		next := h.roster.witnesses(1, h.asked)
		if len(next) == 0 {
			break
		}
		if err := h.hear(ctx, next[0]); err != nil {
			return err
		}
	}
	if h.isOver() || !h.kind.needsPanel() {
		return nil
	}
	return h.callPanel(ctx)
}

func (h *hearing) isOver() bool { return h.success != nil || h.vanished >= maxVanished }

func (h *hearing) callPanel(ctx context.Context) error {
	if err := h.kind.hearing.enter(ctx); err != nil {
		return err
	}
	defer h.kind.hearing.leave()
	if !h.kind.needsPanel() || h.roster.look(h.failures[0].from).fault != "" {
		return nil
	}
	panel, ctx := errgroup.WithContext(ctx)
	for _, witness := range append(h.roster.witnesses(panelSize, h.asked), h.self) {
		panel.Go(func() error { return h.hear(ctx, witness) })
	}
	if err := panel.Wait(); err != nil || h.success != nil || len(h.failures) == 1 {
		return err
	}
	if slices.ContainsFunc(h.failures, func(a answer) bool { return h.kindOf(a) != h.kind }) {
		h.kind.upheld.Add(1)
	} else {
		h.kind.upheld.Store(panelsToSettle)
	}
	return nil
}

// hear notes a witness's answer, if the witness can be believed.
func (h *hearing) hear(ctx context.Context, witness origin) error {
	a, err := h.ask(ctx, witness, h.job)
	if err == nil && !a.failed() {
		err = h.accept(ctx, h.job, a)
	} else if err == nil {
		if err = h.examine(ctx, witness); errors.Is(err, errNoStandard) {
			err = nil // nobody can do better so far
		}
	}
	h.taking.Lock()
	defer h.taking.Unlock()
	h.asked = append(h.asked, witness.Name)
	switch {
	case errors.Is(err, errVanished) && h.roster.look(witness).fault == "":
		h.vanished++
	case unanswered(err), errors.Is(err, errDistrusted):
	case err != nil:
		return err
	case a.failed():
		h.failures = append(h.failures, a)
	default:
		h.success = &a
	}
	return nil
}

func (j *judge) kindOf(failure answer) *kind {
	letters := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) {
			return r
		}
		return -1
	}, excerpt(failure))
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.kinds[letters] == nil && len(j.kinds) >= maxKinds {
		letters = ""
	}
	if j.kinds[letters] == nil {
		j.kinds[letters] = &kind{hearing: make(gate, 1)}
	}
	return j.kinds[letters]
}

package protocol

import (
	"context"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"abcdb/internal/badinput"
	"abcdb/internal/dataset"
	"abcdb/sampler"
	"abcdb/simulators/internal/folder"
)

// A hearing repeats two calls, alone and side by side. Workers disturb each
// other if a call that always gives one result alone gives another in company.
type hearing struct {
	*sharing
	pair  [2]witness
	alone [2]reply

	listing folder.Listing
	// rewritten lists a file for each time that one was written anew, and
	// churned tells that files were replaced, or came and went.
	rewritten []string
	churned   bool
	// harm adds up the results that differed in company.
	harm       int
	repeatable bool
}

// A wrong number is proof, but a crash may be chance, so it takes two.
const proof = 2

func (h *hearing) hold(ctx context.Context) (err error) {
	began := time.Now()
	for i, w := range h.pair {
		if h.alone[i], err = h.run(ctx, w.Call); err != nil {
			return err
		}
		h.look()
		h.compare(i, w.reply)
	}
	// The first processes started at different moments, and may just have missed
	// each other. Those of slow simulations had time enough to meet.
	const fewRounds, mostRounds = 2, 12
	for round := 0; h.harm < proof && time.Since(began) < 4*quick && (round < fewRounds || h.churned && round < mostRounds); round++ {
		if err := h.together(ctx); err != nil {
			return err
		}
	}
	// A simulator that ignores its seed may repeat itself by chance, but not often.
	const mostRepeats = 6
	began, h.repeatable = time.Now(), true
	for n := 0; h.harm >= proof && h.repeatable && n < 2*mostRepeats && (n < 2 || time.Since(began) < 4*quick); n++ {
		r, err := h.run(ctx, h.pair[n%2].Call)
		if err != nil {
			return err
		}
		h.repeatable = same(r, h.alone[n%2])
	}
	return nil
}

func (h *hearing) together(ctx context.Context) error {
	var replies [2]reply
	var group errgroup.Group
	for i, w := range h.pair {
		group.Go(func() (err error) {
			replies[i], err = h.run(ctx, w.Call)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	h.look()
	for i, r := range replies {
		h.compare(i, r)
	}
	return nil
}

func (h *hearing) look() {
	now := h.list()
	change := now.Since(h.listing)
	if h.listing = now; change.Rewritten != "" {
		h.rewritten = append(h.rewritten, change.Rewritten)
	}
	h.churned = h.churned || change.Churned
}

func (h *hearing) compare(i int, inCompany reply) {
	switch {
	case same(inCompany, h.alone[i]) || h.alone[i].Status != sampler.StatusOK:
	case inCompany.Status == sampler.StatusOK:
		h.harm += proof
	case inCompany.Status != sampler.StatusTimeout:
		h.harm++
	}
}

func same(a, b reply) bool {
	numbers := func(r reply) []float64 { return append(slices.Clone(r.Output), r.Distance, r.LogLikelihood) }
	return a.Status == b.Status && (a.Status != sampler.StatusOK || dataset.SameValues(numbers(a), numbers(b)))
}

func (h *hearing) conclude() (doubt string, verdict error) {
	const apart = "Set private_folder = true under [model], which gives each worker its own copy of the folder, or use --workers 1"
	const disturbed = "model.command: the workers disturb each other: a simulation gives one result alone, and another beside a second one"
	switch harmed := h.harm >= proof && h.repeatable; {
	case harmed && h.private:
		return "", badinput.Errorf("%s, even in private folders. Keep the simulator's files in its folder or in TMPDIR, or use --workers 1", disturbed)
	case harmed && len(h.rewritten) > 0:
		return "", badinput.Errorf("%s, since both write the file %q. %s", disturbed, h.rewritten[0], apart)
	case harmed:
		return "", badinput.Errorf("%s, as when both write one file. %s", disturbed, apart)
	case len(h.rewritten) > 1 && h.rewritten[0] == h.rewritten[1]:
		return fmt.Sprintf("Every simulation writes the file %q, which the workers share; if it is read back, the posterior is wrong. %s.", h.rewritten[0], apart), nil
	}
	return "", nil
}

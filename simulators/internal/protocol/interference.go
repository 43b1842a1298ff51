package protocol

import (
	"context"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/tabular"
	"abcdb/sampler"
	"abcdb/simulators/internal/folder"
)

// An interferenceTest repeats two calls, alone and side by side. Workers disturb each
// other if a call that always gives one result alone gives another in company.
type interferenceTest struct {
	run     func(context.Context, Call) (reply, error)
	list    func() folder.Listing
	private bool
	pair    [2]answeredCall
	alone   [2]reply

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

func (t *interferenceTest) perform(ctx context.Context) (err error) {
	began := time.Now()
	for i, c := range t.pair {
		if t.alone[i], err = t.run(ctx, c.Call); err != nil {
			return err
		}
		t.look()
		t.compare(i, c.reply)
	}
	// The first processes started at different moments, and may just have missed
	// each other. Those of slow simulations had time enough to meet.
	const fewRounds, mostRounds = 2, 12
	for round := 0; t.harm < proof && time.Since(began) < 4*quick && (round < fewRounds || t.churned && round < mostRounds); round++ {
		if err := t.together(ctx); err != nil {
			return err
		}
	}
	// A simulator that ignores its seed may repeat itself by chance, but not often.
	const mostRepeats = 6
	began, t.repeatable = time.Now(), true
	for n := 0; t.harm >= proof && t.repeatable && n < 2*mostRepeats && (n < 2 || time.Since(began) < 4*quick); n++ {
		r, err := t.run(ctx, t.pair[n%2].Call)
		if err != nil {
			return err
		}
		t.repeatable = same(r, t.alone[n%2])
	}
	return nil
}

func (t *interferenceTest) together(ctx context.Context) error {
	var replies [2]reply
	var group errgroup.Group
	for i, c := range t.pair {
		group.Go(func() (err error) {
			replies[i], err = t.run(ctx, c.Call)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	t.look()
	for i, r := range replies {
		t.compare(i, r)
	}
	return nil
}

func (t *interferenceTest) look() {
	now := t.list()
	change := now.Since(t.listing)
	t.listing = now
	if change.Rewritten != "" {
		t.rewritten = append(t.rewritten, change.Rewritten)
	}
	t.churned = t.churned || change.Churned
}

func (t *interferenceTest) compare(i int, inCompany reply) {
	switch {
	case same(inCompany, t.alone[i]) || t.alone[i].Status != sampler.StatusOK:
	case inCompany.Status == sampler.StatusOK:
		t.harm += proof
	case inCompany.Status != sampler.StatusTimeout:
		t.harm++
	}
}

func same(a, b reply) bool {
	numbers := func(r reply) []float64 { return append(slices.Clone(r.Output), r.Distance, r.LogLikelihood) }
	return a.Status == b.Status && (a.Status != sampler.StatusOK || tabular.SameValues(numbers(a), numbers(b)))
}

func (t *interferenceTest) conclude() (warning string, refusal error) {
	const apart = "Set private_folder = true under [model], which gives each worker its own copy of the folder, or use --workers 1"
	const disturbed = "model.command: the workers disturb each other: a simulation gives one result alone, and another beside a second one"
	switch harmed := t.harm >= proof && t.repeatable; {
	case harmed && t.private:
		return "", badinput.Errorf("%s, even in private folders. Keep the simulator's files in its folder or in TMPDIR, or use --workers 1", disturbed)
	case harmed && len(t.rewritten) > 0:
		return "", badinput.Errorf("%s, since both write the file %q. %s", disturbed, t.rewritten[0], apart)
	case harmed:
		return "", badinput.Errorf("%s, as when both write one file. %s", disturbed, apart)
	case len(t.rewritten) > 1 && t.rewritten[0] == t.rewritten[1]:
		return fmt.Sprintf("Every simulation writes the file %q, which the workers share; if it is read back, the posterior is wrong. %s.", t.rewritten[0], apart), nil
	}
	return "", nil
}

package chains

import (
	"context"
	"slices"

	"abcdb/internal/base/numeric"
	"abcdb/sampler/internal/exec"
)

// advance takes every chain to the same iteration.
func advance(ctx context.Context, pool *exec.Pool, chains []*chain, until int64) error {
	finished := func(c *chain) bool { return c.stream.Last >= c.goal(until) }
	// What a finished chain leaves of its share goes to the others.
	for waiting := slices.DeleteFunc(slices.Clone(chains), finished); len(waiting) > 0; waiting = slices.DeleteFunc(waiting, finished) {
		used := numeric.Map(waiting, func(c *chain) int64 { return c.used })
		limits := shareBudget(used, pool.Budget())
		err := exec.InParallel(ctx, len(waiting), func(ctx context.Context, i int) error { return waiting[i].runUntil(ctx, until, limits[i]) })
		if err != nil {
			return err
		}
		if !slices.ContainsFunc(waiting, finished) {
			return exec.ErrBudget
		}
	}
	return nil
}

// shareBudget returns limits that give the budget to the chains that have used
// least. The order of simulations that this implies does not depend on when the
// run was stopped.
func shareBudget(used []int64, budget int64) []int64 {
	cost := func(level int64) (sum int64) {
		for _, u := range used {
			sum += max(level-u, 0)
		}
		return sum
	}
	level := int64(0)
	for stride := int64(exec.Unlimited + 1); stride > 0; stride /= 2 {
		if cost(level+stride) <= budget {
			level += stride
		}
	}
	limits, spare := make([]int64, len(used)), budget-cost(level)
	for i, u := range used {
		if limits[i] = max(u, level); u <= level && spare > 0 {
			limits[i]++
			spare--
		}
	}
	return limits
}

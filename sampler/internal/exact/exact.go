// Package exact samples the posterior of a model that has a likelihood. Tempering finds
// it, and batches of importance sampling give the draws and the evidence. A search adds the
// modes that tempering lost. Then walkers test the draws, and replace them if they drift.
package exact

import (
	"context"
	"errors"

	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/modes"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/internal/screen"
	"abcdb/sampler/internal/tempering"
)

// The checkpoint has what the log cannot tell. All else is worked out again from the log.
type checkpoint struct {
	Donor   *donor `json:"donor,omitempty"`
	Batches []plan `json:"batches"`
	// Search was made after SearchedAt candidates.
	Search     *modes.Result `json:"search,omitempty"`
	SearchedAt int64         `json:"searched_at,omitempty"`
	Tests      []test        `json:"tests,omitempty"`
}

// A Sampler has what every stage needs.
type Sampler struct {
	Executor *exec.Executor
	// Space should be unbounded.
	Space *prior.Space
	Names []string
	Seed  exec.Seed
	// Screen is the level of the GP's ceilings, or 0 if nothing is rejected early.
	Screen float64
	// Search is the number of prior draws of the search for modes, and SearchAfterDonor
	// that in a run which starts from another's posterior. 0 is no search.
	Search, SearchAfterDonor int
}

func (s Sampler) ceilings() *screen.Ceilings {
	if s.Screen == 0 {
		return nil
	}
	return screen.NewCeilings(s.Executor.Log, s.Space, s.Screen)
}

// A sampler is the stages after the start. Its Space has the circles cut to suit the posterior.
type sampler struct {
	Sampler
	// These two are zero after a start from a donor.
	tempered   tempered
	population tempering.Population
	target     float64
	saved      *checkpoint
	sample     sample
}

// Run goes on until the draws have that effective size, and have been tested.
func (first Sampler) Run(ctx context.Context, ess float64) (err error) {
	saved, err := runlog.Attach[checkpoint](first.Executor.Log)
	if err != nil {
		return err
	}
	for _, start := range []func(*sampler, context.Context) error{(*sampler).startFromDonor, (*sampler).startFromPrior} {
		s := &sampler{Sampler: first, target: ess, saved: saved, sample: sample{scratch: first.Space.Vector()}}
		if err = start(s, ctx); err == nil {
			err = s.run(ctx)
		}
		if !errors.Is(err, errNoStart) {
			break
		}
	}
	return err
}

func (s *sampler) run(ctx context.Context) error {
	if err := s.runBatches(ctx); err != nil {
		return s.conclude(err)
	}
	chains, err := s.test(ctx)
	if chains == nil {
		return s.conclude(err)
	}
	return s.settle(ctx, chains)
}

func isLimit(err error) bool { return errors.Is(err, exec.ErrBudget) || errors.Is(err, exec.ErrTime) }

// Package pilot makes the simulations before sampling: a design of the run's own,
// or another run's.
package pilot

import (
	"encoding/json"
	"slices"
	"sync"

	"abcdb/sampler/internal/design"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/population"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/record"
	"abcdb/sampler/simulation"
)

type checkpoint struct {
	// Epsilon is the target tolerance, once known; 0 if there is none.
	Epsilon float64         `json:"epsilon"`
	Learned json.RawMessage `json:"learned_distance,omitempty"`
	Pilot   struct {
		Done bool `json:"done"`
		// Borrowed is set, perhaps to nothing, once the donor has been looked at.
		Borrowed []design.Segment `json:"borrowed"`
		// Extensions counts the times that the pilot was made longer.
		Extensions int              `json:"extensions"`
		SMC        population.State `json:"smc"`
		// Handover is its last generation that is diverse enough for SMC to go on from.
		Handover record.StreamID `json:"handover"`
	} `json:"pilot"`
}

// A Pilot settles a run's distance and tolerance, and finds its posterior roughly.
type Pilot struct {
	// Design gives the simulations of a finished pilot, with their weights.
	Design design.Source

	options  Options
	executor *exec.Executor
	log      *runlog.Log
	space    *prior.Space
	root     int64
	saved    *checkpoint
}

// Open returns the pilot as far as the run has got with it, and restores a learned
// distance.
func Open(x *exec.Executor, space *prior.Space, seed exec.Seed, o Options) (*Pilot, error) {
	saved, err := runlog.Attach[checkpoint](x.Log)
	if err != nil {
		return nil, err
	}
	p := &Pilot{options: o, executor: x, log: x.Log, space: space, root: seed.Root, saved: saved}
	p.Design = sync.OnceValues(func() (*design.Design, error) {
		d, err := p.readDesign()
		if err == nil {
			d.Weigh()
		}
		return d, err
	})
	return p, p.restoreDistance()
}

// Epsilon returns the run's target tolerance, or 0 if none is known.
func (p *Pilot) Epsilon() float64 { return p.saved.Epsilon }

// Reached returns the tolerance of the pilot's last generation, or 0.
func (p *Pilot) Reached() float64 { return p.saved.Pilot.SMC.Epsilon }

// Handover returns the generation that SMC should go on from, or nil.
func (p *Pilot) Handover() *record.Stream {
	for _, s := range p.log.Streams() {
		if s.ID == p.saved.Pilot.Handover {
			return &s
		}
	}
	return nil
}

// seed keeps the pilot from repeating that of a donor with the same root.
func (p *Pilot) seed() exec.Seed { return exec.Seed{Root: p.root, Salt: len(p.saved.Pilot.Borrowed)} }

func (p *Pilot) reading() record.Reading {
	if p.options.Particles > 0 {
		return record.ReadPopulation
	}
	return ""
}

// readDesign reads the borrowed simulations and the pilot's so far, without
// weights.
func (p *Pilot) readDesign() (*design.Design, error) {
	segments := slices.Clone(p.saved.Pilot.Borrowed)
	for _, s := range p.log.Streams() {
		if s.Phase == record.PhasePilot {
			segments = append(segments, design.Segment{Last: s.ID.At(s.Last), Prior: s.Kind == record.KindPrior})
		}
	}
	return design.Read(p.log, p.space, segments)
}

// priorDraws returns the sweep of one batch.
func (p *Pilot) priorDraws(batch int, size int64) (exec.Sweep, error) {
	stream, err := p.log.Open(design.PriorStream(record.PhasePilot, batch, runlog.AnyDistance, p.reading()))
	return design.Halton(stream, p.space, p.seed(), max(size, stream.Last), p.executor.Budget()), err
}

func (p *Pilot) mustLearn() bool {
	_, learns := p.executor.Distance.(simulation.LearnedDistance)
	return learns && p.saved.Learned == nil
}

func (p *Pilot) restoreDistance() error {
	if d, learns := p.executor.Distance.(simulation.LearnedDistance); learns && p.saved.Learned != nil {
		return d.Restore(p.saved.Learned)
	}
	return nil
}

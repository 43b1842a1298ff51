package learned

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"abcdb/internal/base/weights"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/record"
	"abcdb/surrogate/likelihood"
)

// A target is prior × q, which it samples by tempered SMC. That needs no
// simulation, so it stays in memory and evaluates all particles at once.
type target struct {
	features
	q        *likelihood.Likelihood
	halted   func(context.Context) error
	random   *exec.Random
	proposer *proposal.Proposer
	tries    record.ID
}

type particle struct {
	proposal.Origin
	theta []float64
	logQ  float64
}

func (s Sampler) target(f features, q *likelihood.Likelihood, purpose string, round int) *target {
	return &target{
		features: f, q: q, halted: s.Executor.Halted, random: s.Seed.For(record.PhaseSample, purpose, round).Random(),
		proposer: proposal.NewProposer(s.Seed.For(record.PhaseSample, purpose+" moves", round), s.Space),
	}
}

// A care says how hard a target works: with how many particles, and what share
// of the final draws may still be near a copy of another.
type care struct {
	particles int
	unmoved   float64
}

var roughly, exactly = care{500, 0.3}, care{1000, 0.03}

func drawSupported(space *prior.Space, random *exec.Random) []float64 {
	theta := space.Draw(random.Rand)
	for try := 0; try < 100 && !space.Supports(theta); try++ { // a draw can round to a pole
		theta = space.Draw(random.Rand)
	}
	return theta
}

// at returns the particles that have these parameters.
func (t *target) at(theta [][]float64) []particle {
	particles, logQ := make([]particle, len(theta)), make([]float64, len(theta))
	for i, theta := range theta {
		particles[i] = particle{Origin: proposal.OriginAt(&record.Record{Theta: theta}, t.space), theta: theta}
	}
	t.q.Log(logQ, t.ofAll(particles))
	for i := range particles {
		particles[i].logQ = logQ[i]
	}
	return particles
}

// sample returns n draws from prior × q to the given power, in random order.
func (t *target) sample(ctx context.Context, goal float64, n int, c care) ([]particle, error) {
	const mostStages = 500
	theta := make([][]float64, max(c.particles, 40*t.space.Size()))
	for i := range theta {
		theta[i] = drawSupported(t.space, t.random)
	}
	particles := t.at(theta)
	logQ, once := make([]float64, len(particles)), slices.Repeat([]float64{1}, len(particles))
	for power, stage := 0.0, 0; power < goal; stage++ {
		for i, p := range particles {
			logQ[i] = p.logQ
		}
		rise, w, _ := weights.Temper(logQ, once, goal-power, 0.5)
		if stage == mostStages || !(floats.Sum(w) > 0) {
			return nil, errors.New("the learned likelihood has no peak that can be sampled; the data may be far from all that the model gives")
		}
		if rise < goal-power {
			power += rise
		} else {
			power = goal // whatever the rounding
		}
		particles = t.resample(particles, w, len(particles))
		if err := t.move(ctx, particles, power, 0.3); err != nil {
			return nil, err
		}
	}
	particles = t.resample(particles, once, n)
	t.random.Shuffle(n, func(i, j int) { particles[i], particles[j] = particles[j], particles[i] })
	return particles, t.move(ctx, particles, goal, c.unmoved)
}

func (t *target) resample(particles []particle, w []float64, n int) (picked []particle) {
	for _, i := range weights.Resample(w, n, t.random.Float64()) {
		picked = append(picked, particles[i])
	}
	return picked
}

// move mixes jumps with a random walk, until all but a share of the particles have
// jumped or walked far. All make the same number of tries, or they would be biased.
func (t *target) move(ctx context.Context, particles []particle, power, unmoved float64) error {
	const mostTries, priorShare = 200, 0.02
	var cloud proposal.Cloud
	for _, p := range particles {
		cloud.Add(p.Z, 1)
	}
	mixture, d := proposal.FitMixture(cloud, t.space), t.space.Size()
	jumps := &proposal.Moves{Jumps: proposal.NewDefensive(mixture, t.space, priorShare), JumpShare: 1}
	scale := proposal.OptimalScale(d)
	walks := &proposal.Moves{Walk: mixture.Within, Scales: []float64{scale, scale / 2, scale / 8}}
	// It takes about d accepted steps of a walk to forget a start.
	progress, jumpRate := make([]float64, len(particles)), 1.0
	for try := range mostTries {
		if err := t.halted(ctx); err != nil {
			return err
		}
		moves, worth := jumps, 1.0
		if jumpRate < 0.25 && try%2 == 1 || try%4 == 3 {
			moves, worth = walks, 1/float64(2+d)
		}
		accepted := t.try(particles, power, moves)
		if moves == jumps {
			jumpRate = float64(len(accepted)) / float64(len(particles))
		}
		for _, i := range accepted {
			progress[i] += worth
		}
		if try > 0 && float64(floats.Count(func(p float64) bool { return p < 0.999 }, progress)) <= unmoved*float64(len(particles)) {
			break
		}
	}
	return nil
}

// try makes one Metropolis-Hastings step for each particle, and lists those that moved.
func (t *target) try(particles []particle, power float64, moves *proposal.Moves) (accepted []int) {
	var (
		from    []int
		theta   [][]float64
		hurdles []float64
	)
	for i := range particles {
		t.tries = t.tries%record.MaxIndex + 1
		if r, ratio := t.proposer.Propose(t.tries, &particles[i].Origin, moves); ratio > 0 {
			from, theta, hurdles = append(from, i), append(theta, r.Theta), append(hurdles, math.Log(r.W/ratio))
		}
	}
	for k, p := range t.at(theta) {
		if i := from[k]; hurdles[k] < power*(p.logQ-particles[i].logQ) {
			particles[i], accepted = p, append(accepted, i)
		}
	}
	return accepted
}

// separate parts the few copies that are left, by steps too small to matter.
func (t *target) separate(ctx context.Context, particles []particle) error {
	if !slices.Contains(t.space.Integers(), false) {
		return nil
	}
	var cloud proposal.Cloud
	for _, p := range particles {
		cloud.Add(p.Z, 1)
	}
	moves := &proposal.Moves{Walk: proposal.FitMixture(cloud, t.space).Within, Scales: []float64{proposal.OptimalScale(t.space.Size()) / 8}}
	for range 50 {
		// One parameter would not tell copies: an output without noise can fix it to the last bit.
		seen := map[string]bool{}
		for i, p := range particles {
			point := fmt.Sprintf("%x", p.theta)
			if seen[point] {
				t.try(particles[i:i+1], 1, moves)
			}
			seen[point] = true
		}
		if err := t.halted(ctx); err != nil || len(seen) == len(particles) {
			return err
		}
	}
	return nil
}

package sampler

import (
	"context"
	"time"

	"abcdb/sampler/internal/chains"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/pilot"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/screen"
	"abcdb/sampler/internal/step"
	"abcdb/sampler/record"
)

// parts are what a method is handed. They hold no state of their own: that lies
// with the pilot, the surrogate and the loop that the method builds from them.
type parts struct {
	Settings
	model    Model
	names    []string // of the parameters
	space    *prior.Space
	executor *exec.Executor
}

func (p parts) seed() exec.Seed { return exec.Seed{Root: p.Seed} }

// watch keeps a time limit, unless that is 0, and warns of simulations that hang.
func (p parts) watch(limit time.Duration) (release func()) {
	w := exec.Watch{Limit: limit, Names: p.names, Warn: func(string) {}}
	if p.model.Warner != nil {
		w.Warn = p.model.Warner.Warn
	}
	return p.executor.Watch(w)
}

func (p parts) tolerance(done *pilot.Pilot) Tolerance {
	return Tolerance{Kernel: p.Kernel, Epsilon: done.Epsilon()}
}

func (p parts) runPilot(ctx context.Context, o pilot.Options) (*pilot.Pilot, error) {
	o.Replay = p.model.Replay
	done, err := pilot.Open(p.executor, p.space, p.seed(), o)
	if err != nil {
		return nil, err
	}
	return done, done.Run(ctx)
}

func (p parts) openSurrogate(done *pilot.Pilot, o screen.Options) (*screen.Surrogate, error) {
	return screen.Open(p.executor.Log, p.space, done.Design, o)
}

// reopen returns the pilot and the surrogate as they are stored.
func (p parts) reopen() (*pilot.Pilot, *screen.Surrogate, error) {
	done, err := pilot.Open(p.executor, p.space, p.seed(), pilot.Options{})
	if err != nil {
		return nil, nil, err
	}
	gp, err := p.openSurrogate(done, p.Surrogate.screen(p.tolerance(done)))
	return done, gp, err
}

func (p parts) trainSurrogate(ctx context.Context, done *pilot.Pilot, o screen.Options) (*screen.Surrogate, error) {
	gp, err := p.openSurrogate(done, o)
	if err != nil {
		return nil, err
	}
	return gp, gp.Train(ctx)
}

// chains returns Markov chains that move by Algorithm 1.
func (p parts) chains(done *pilot.Pilot, gp *screen.Surrogate) *chains.Sampler {
	t := p.tolerance(done)
	return &chains.Sampler{
		Options:  chains.Options{Chains: p.Chains, Lookahead: p.Lookahead, Warmup: p.Warmup, Iterations: p.Iterations, Start: p.Start, Proposal: p.Proposal},
		Executor: p.executor, Space: p.space, Seed: p.seed(), Design: done.Design, Tolerance: t, Surrogate: gp,
		Kernel: func(h *screen.Screen) chains.Kernel { return h.Step(p.space, t) },
		IfLost: "Raise epsilon, or leave out start so that the pilot finds one.",
	}
}

// unscreenedChains runs the pilot of chains that have no surrogate, and returns
// them with their step.
func (p parts) unscreenedChains(ctx context.Context) (*chains.Sampler, step.Step, error) {
	goal := pilot.Reach
	if p.Start != nil && p.Proposal != nil {
		goal = pilot.Calibrate
	}
	done, err := p.runPilot(ctx, p.chainsPilot(goal))
	if err != nil {
		return nil, step.Step{}, err
	}
	none, err := p.openSurrogate(done, screen.Options{})
	return p.chains(done, none), step.Step{Space: p.space, K: p.tolerance(done)}, err
}

func (s Settings) pilot(goal pilot.Goal) pilot.Options {
	return pilot.Options{
		Goal: goal, Epsilon: s.Epsilon, Quantile: s.EpsilonQuantile,
		Training: s.Surrogate.Training, FromPrior: s.Surrogate.Design == DesignPrior,
	}
}

func (s Settings) chainsPilot(goal pilot.Goal) pilot.Options {
	o := s.pilot(goal)
	o.MustHit = s.Start == nil
	return o
}

// screen returns the surrogate's options, for a run with this target.
func (s SurrogateSettings) screen(target Tolerance) screen.Options {
	o := screen.Options{
		Kind: s.Kind, Log: s.Transform == TransformLog, Training: int(s.Training), Quantile: s.Quantile, MaxLoss: s.MaxLoss,
		Target: target, Own: Tolerance{Kernel: s.Kernel, Epsilon: s.Epsilon}, Remedy: "a larger surrogate.training",
		Online: map[Online][]record.Outcome{OnlineAccepted: {Accepted}, OnlineAll: {Accepted, Rejected}}[s.Online],
	}
	if s.Focus {
		o.Focus = &screen.Focus{Epsilon: target.Epsilon}
	}
	if s.Design == DesignPrior {
		o.Remedy = `surrogate.design = "smc"`
	}
	return o
}

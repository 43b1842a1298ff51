// Package promise holds a program that was written against the release 1f46224.
// It uses every exported name of that release, and must compile and work for good.
package promise

import (
	"context"
	"database/sql"
	"embed"
	"testing"
	"time"

	"abcdb"
	"abcdb/db"
	"abcdb/sampler"
	"abcdb/simulators"
	"abcdb/surrogate"
)

func as[T any](value T) T    { return value }
func zero[T any]() (value T) { return value }

// key takes only what can be compared.
func key[T comparable](value T) T { return value }

func is[T comparable](t *testing.T, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("the constant is %v, and was %v", got, want)
	}
}

// Package abcdb.
var (
	_ = as[embed.FS](abcdb.Files)
	_ = as[string](abcdb.Schema)
)

// Package db.
var (
	_ = key(db.Counts{Proposals: zero[int64](), Simulated: zero[int64](), Accepted: zero[int64](), Failed: zero[int64]()})
	_ = as[func(db.Counts) float64](db.Counts.Eff)
	_ = as[func(context.Context, string, db.Options) (*db.DB, error)](db.Create)
	_ = key(db.DB{})
	_ = as[func(*db.DB) error]((*db.DB).Close)
	_ = as[func(*db.DB, context.Context, db.RunInfo, int64, func(db.Draw) error) error]((*db.DB).Draws)
	_ = as[func(*db.DB, context.Context) ([]db.RunInfo, error)]((*db.DB).Runs)
	_ = as[func(*db.DB, context.Context, string) (db.RunInfo, error)]((*db.DB).Find)
	_ = as[func(*db.DB, context.Context, int64) (db.RunInfo, error)]((*db.DB).Info)
	_ = as[func(*db.DB, context.Context, db.Query) (*db.Rows, error)]((*db.DB).Query)
	_ = as[func(*db.DB, context.Context, int64) (*db.Run, error)]((*db.DB).Resume)
	_ = as[func(*db.DB, context.Context, db.NewRun) (*db.Run, error)]((*db.DB).Start)
	_ = db.Draw{Chain: zero[int](), Iteration: zero[int64](), Weight: zero[float64](), State: zero[int64](), Theta: zero[[]float64]()}
	_ = db.Journal(zero[string]())
	_ = key(db.Limits{Iterations: zero[int64](), MaxSimulations: zero[int64](), MaxTime: zero[time.Duration]()})
	_ = db.NewRun{Name: zero[string](), Problem: zero[sampler.Problem](), Source: zero[[]byte](), TrainFrom: zero[int64]()}
	_ = as[func(db.NewRun) error](db.NewRun.Validate)
	_ = as[func(context.Context, string, db.Options) (*db.DB, error)](db.Open)
	_ = as[func(context.Context, string) (*db.DB, error)](db.OpenReadOnly)
	_ = db.Options{Journal: zero[db.Journal](), Notify: zero[func(message string)]()}
	_ = db.Query{SQL: zero[string](), Args: zero[[]any](), Run: zero[int64](), OnlyRun: zero[bool]()}
	_ = key(db.Rows{Rows: zero[*sql.Rows]()})
	_ = as[func(*db.Rows) error]((*db.Rows).Err)
	_ = as[func(*db.Rows) error]((*db.Rows).Close)
	_ = key(db.Run{})
	_ = as[func(*db.Run) int64]((*db.Run).ID)
	_ = as[func(*db.Run) error]((*db.Run).Close)
	_ = as[func(*db.Run, context.Context, db.Limits) error]((*db.Run).Extend)
	_ = as[func(*db.Run, context.Context, sampler.Notice) error]((*db.Run).Note)
	_ = as[func(*db.Run, context.Context, sampler.Model, int) (sampler.Stop, error)]((*db.Run).Sample)
	_ = as[func(*db.Run, context.Context, sampler.Model, int, int64) (sampler.AuditResult, error)]((*db.Run).Audit)
	_ = db.RunInfo{
		ID: zero[int64](), Name: zero[string](), Status: zero[db.Status](), StopReason: zero[string](), Message: zero[string](),
		Epsilon: zero[float64](), Started: zero[time.Time](), Elapsed: zero[time.Duration](), TrainedFrom: zero[int64](),
		Token: zero[string](), Problem: zero[sampler.Problem](), Source: zero[[]byte](), Streams: zero[[]sampler.Stream](),
	}
	_ = as[func(db.RunInfo, sampler.Phase) db.Counts](db.RunInfo.Counts)
	_ = as[func(db.RunInfo) int64](db.RunInfo.Spent)
	_ = as[func(db.RunInfo) (int64, int64)](db.RunInfo.Simulations)
	_ = db.Status(zero[string]())
)

// Package sampler.
var (
	_ = as[func(context.Context, sampler.Problem, sampler.Model, sampler.Store, int, int64) (sampler.AuditResult, error)](sampler.Audit)
	_ = key(sampler.AuditResult{
		Number: zero[int](), Epsilon: zero[float64](), Lost: zero[float64](), Lower: zero[float64](), Upper: zero[float64](),
		BlindSpot: zero[float64](), Simulations: zero[int64](), Within: zero[int64](),
	})
	_ = as[func() sampler.Settings](sampler.Defaults)
	_ = sampler.Design(zero[string]())
	_ = func(old interface {
		From([]float64) float64
		Size() int
	}) {
		old = sampler.Distance(old)
		_ = old
	}
	_ = as[error](sampler.ErrInput)
	_ = sampler.Generation{Stream: zero[sampler.StreamID](), Particles: zero[[]sampler.ID](), ESS: zero[float64]()}
	_ = key(sampler.Guard{
		Version: zero[int](), Epsilon: zero[float64](), Points: zero[int](), Shift: zero[float64](), Unguarded: zero[float64](),
		Loss: zero[float64](),
	})
	_ = sampler.ID(zero[int64]())
	_ = as[func(sampler.ID) sampler.StreamID](sampler.ID.Stream)
	_ = as[func(sampler.ID) int64](sampler.ID.Index)
	_ = sampler.Keep(zero[string]())
	_ = sampler.Kernel(zero[string]())
	_ = sampler.Kind(zero[string]())
	_ = func(old interface {
		Draws() int
		From([]float64) float64
		Learn([][]float64, [][]float64) ([]byte, error)
		Restore([]byte) error
		Size() int
	}) {
		old = sampler.LearnedDistance(old)
		_ = old
	}
	_ = sampler.Method(zero[string]())
	_ = as[func(sampler.Method) bool](sampler.Method.HasChains)
	_ = as[func(sampler.Method) bool](sampler.Method.HasParticles)
	_ = as[func(sampler.Method) bool](sampler.Method.Weighted)
	_ = sampler.Milestone{
		Checkpoint: zero[[]byte](), Epsilon: zero[float64](), Measured: zero[[]sampler.Record](),
		Generation: zero[*sampler.Generation](), Surrogate: zero[*sampler.SurrogateVersion](), Guard: zero[*sampler.Guard](),
		Audit: zero[*sampler.AuditResult](), Notices: zero[[]sampler.Notice](),
	}
	_ = key(sampler.Model{Simulator: zero[sampler.Simulator](), Distance: zero[sampler.Distance](), Cheap: zero[sampler.Simulator]()})
	_ = key(sampler.Notice{Topic: zero[string](), Message: zero[string]()})
	_ = sampler.Online(zero[string]())
	_ = sampler.Outcome(zero[uint8]())
	_ = key(sampler.Parameter{Name: zero[string](), Prior: zero[sampler.Prior]()})
	_ = as[func(string) (sampler.Prior, error)](sampler.ParsePrior)
	_ = sampler.Phase(zero[string]())
	_ = key(sampler.Prior{})
	_ = as[func(sampler.Prior) string](sampler.Prior.String)
	_ = as[func(sampler.Prior) (float64, float64)](sampler.Prior.Bounds)
	_ = as[func(sampler.Prior) bool](sampler.Prior.Integer)
	_ = as[func(sampler.Prior) bool](sampler.Prior.LogScale)
	_ = as[func(sampler.Prior, float64) float64](sampler.Prior.Quantile)
	_ = as[func(sampler.Prior, float64) float64](sampler.Prior.Density)
	_ = sampler.Problem{Parameters: zero[[]sampler.Parameter](), Settings: zero[sampler.Settings]()}
	_ = as[func(sampler.Problem) error](sampler.Problem.Validate)
	_ = sampler.Reason(zero[string]())
	_ = sampler.Record{
		ID: zero[sampler.ID](), From: zero[sampler.ID](), Theta: zero[[]float64](), Outcome: zero[sampler.Outcome](),
		W: zero[float64](), Bound: zero[float64](), Factor: zero[float64](), H: zero[float64](), Version: zero[int](),
		Weight: zero[float64](), Seed: zero[int32](), Status: zero[sampler.Status](), Distance: zero[float64](),
		Elapsed: zero[time.Duration](), Message: zero[string](), Output: zero[[]float64](), Replaces: zero[sampler.ID](),
		Settled: zero[func(stored bool)](),
	}
	_ = sampler.Result{
		Status: zero[sampler.Status](), Output: zero[[]float64](), Distance: zero[float64](), HasDistance: zero[bool](),
		Message: zero[string](), Elapsed: zero[time.Duration](), Stored: zero[func()](),
	}
	_ = as[func(*sampler.Result, sampler.Distance)]((*sampler.Result).Measure)
	_ = sampler.Rule(zero[string]())
	_ = as[func(context.Context, sampler.Problem, sampler.Model, sampler.Store, int) (sampler.Stop, error)](sampler.Run)
	_ = sampler.Settings{
		Method: zero[sampler.Method](), Seed: zero[int64](), Epsilon: zero[float64](), EpsilonQuantile: zero[float64](),
		Kernel: zero[sampler.Kernel](), MaxSimulations: zero[int64](), MaxTime: zero[time.Duration](), Chains: zero[int](),
		Iterations: zero[int64](), Warmup: zero[int64](), Proposal: zero[[][]float64](), Start: zero[[]float64](),
		Lookahead: zero[int](), CheapEpsilon: zero[float64](), Particles: zero[int](), Gamma: zero[float64](),
		KeepOutputs: zero[sampler.Keep](), Surrogate: zero[sampler.SurrogateSettings](),
	}
	_ = func(old interface {
		Simulate(context.Context, []float64, int32) (sampler.Result, error)
	}) {
		old = sampler.Simulator(old)
		_ = old
	}
	_ = sampler.SimulatorFunc(zero[func(ctx context.Context, theta []float64, seed int32) ([]float64, error)]())
	_ = as[func(sampler.SimulatorFunc, context.Context, []float64, int32) (sampler.Result, error)](sampler.SimulatorFunc.Simulate)
	_ = sampler.Status(zero[uint8]())
	_ = as[func(sampler.Status) string](sampler.Status.String)
	_ = key(sampler.Stop{Reason: zero[sampler.Reason](), Short: zero[bool](), Advice: zero[string]()})
	_ = func(old interface {
		Append([]sampler.Record) error
		Checkpoint() ([]byte, error)
		Donor() ([]byte, []sampler.Stream, bool, error)
		Elapsed() time.Duration
		Open(sampler.Stream) (sampler.Stream, error)
		Output(sampler.ID) ([]float64, error)
		Population(sampler.StreamID) ([]sampler.Record, error)
		Read(sampler.ID, sampler.ID, func(sampler.Record) bool) error
		Save(sampler.Milestone) error
		Streams() []sampler.Stream
		Surrogate(int) ([]byte, error)
	}) {
		old = sampler.Store(old)
		_ = old
	}
	_ = key(sampler.Stream{
		ID: zero[sampler.StreamID](), Phase: zero[sampler.Phase](), Kind: zero[sampler.Kind](), Chain: zero[int](),
		Rule: zero[sampler.Rule](), Tolerance: zero[sampler.Tolerance](), Screen: zero[sampler.Tolerance](), Records: zero[int64](),
		Last: zero[int64](), Simulated: zero[int64](), Accepted: zero[int64](), Failed: zero[int64](),
	})
	_ = sampler.StreamID(zero[int64]())
	_ = key(sampler.SurrogateSettings{
		Training: zero[int64](), Design: zero[sampler.Design](), Quantile: zero[float64](), Kind: zero[surrogate.Kind](),
		Focus: zero[bool](), MaxLoss: zero[float64](), Transform: zero[sampler.Transform](), Online: zero[sampler.Online](),
		Kernel: zero[sampler.Kernel](), Epsilon: zero[float64](),
	})
	_ = sampler.SurrogateVersion{Version: zero[int](), Focus: zero[float64](), Added: zero[[]sampler.ID](), Model: zero[[]byte]()}
	_ = key(sampler.Tolerance{Kernel: zero[sampler.Kernel](), Epsilon: zero[float64]()})
	_ = sampler.Transform(zero[string]())
	_ = as[func([]sampler.Parameter) error](sampler.ValidateParameters)
)

// Package simulators.
var (
	_ = key(simulators.BuiltinSpec{Name: zero[string](), Step: zero[float64](), Solver: zero[string]()})
	_ = key(simulators.Constant{Name: zero[string](), Value: zero[float64]()})
	_ = key(simulators.Definition{Name: zero[string](), Expression: zero[string]()})
	_ = key(simulators.DistanceSpec{
		Metric: zero[string](), Transform: zero[string](), Floor: zero[float64](), Scale: zero[string](), Summaries: zero[string](),
		Draws: zero[int](),
	})
	_ = simulators.EquationSpec{
		Constants: zero[[]simulators.Constant](), Initial: zero[[]simulators.Definition](), ODE: zero[[]simulators.Definition](),
		Diffusion: zero[[]simulators.Definition](), Observe: zero[[]simulators.Definition](), Reactions: zero[[]string](),
		Solver: zero[string](), Step: zero[float64](), RTol: zero[float64](), ATol: zero[float64](), MaxSteps: zero[int](),
		T0: zero[*float64](),
	}
	_ = key(simulators.External{})
	_ = as[func(*simulators.External, context.Context, []float64, int32) (sampler.Result, error)]((*simulators.External).Simulate)
	_ = as[func(*simulators.External) error]((*simulators.External).Close)
	_ = key(simulators.ExternalParameter{Name: zero[string](), Integer: zero[bool]()})
	_ = simulators.ExternalSpec{
		Command: zero[[]string](), Protocol: zero[string](), Dir: zero[string](), Timeout: zero[time.Duration](),
		Parameters: zero[[]simulators.ExternalParameter](),
	}
	_ = as[func(simulators.BuiltinSpec, []string, simulators.Observed) (sampler.Simulator, error)](simulators.NewBuiltin)
	_ = as[func(simulators.DistanceSpec, simulators.Observed) (sampler.Distance, error)](simulators.NewDistance)
	_ = as[func(simulators.EquationSpec, []string, simulators.Observed) (sampler.Simulator, error)](simulators.NewEquations)
	_ = as[func(simulators.ExternalSpec) (*simulators.External, error)](simulators.NewExternal)
	_ = simulators.Observed{TimeColumn: zero[string](), Times: zero[[]float64](), Columns: zero[[]string](), Values: zero[[]float64]()}
	_ = as[func(simulators.Observed) int](simulators.Observed.Rows)
)

// Package surrogate.
var (
	_ = as[error](surrogate.ErrFull)
	_ = as[func(context.Context, [][]float64, []float64, surrogate.Options) (*surrogate.Model, error)](surrogate.Fit)
	_ = surrogate.Kind(zero[string]())
	_ = surrogate.Model{}
	_ = as[func(*surrogate.Model) ([]byte, error)]((*surrogate.Model).MarshalBinary)
	_ = as[func(*surrogate.Model, []byte) error]((*surrogate.Model).UnmarshalBinary)
	_ = as[func(*surrogate.Model, []float64) surrogate.Prediction]((*surrogate.Model).Predict)
	_ = as[func(*surrogate.Model, []float64, float64) surrogate.Prediction]((*surrogate.Model).HeldOut)
	_ = as[func(*surrogate.Model, surrogate.Prediction, float64) float64]((*surrogate.Model).Quantile)
	_ = as[func(*surrogate.Model, surrogate.Prediction, float64) float64]((*surrogate.Model).Below)
	_ = as[func(*surrogate.Model) float64]((*surrogate.Model).Cap)
	_ = as[func(*surrogate.Model, context.Context, [][]float64, []float64) (*surrogate.Model, error)]((*surrogate.Model).Update)
	_ = key(surrogate.Options{Kind: zero[surrogate.Kind](), Log: zero[bool](), Focus: zero[float64]()})
	_ = key(surrogate.Prediction{Mean: zero[float64](), SD: zero[float64]()})
)

func TestReleasedConstantsKeepTheirValues(t *testing.T) {
	is(t, db.Done, db.Status("done"))
	is(t, db.Failed, db.Status("failed"))
	is(t, db.Interrupted, db.Status("interrupted"))
	is(t, db.JournalDelete, db.Journal("delete"))
	is(t, db.JournalWAL, db.Journal("wal"))
	is(t, db.Running, db.Status("running"))
	is(t, db.Stopped, db.Status("stopped"))
	is(t, sampler.ASMC, sampler.Method("asmc"))
	is(t, sampler.Accepted, sampler.Outcome(5))
	is(t, sampler.Completed, sampler.Reason("completed"))
	is(t, sampler.DAMCMC, sampler.Method("damcmc"))
	is(t, sampler.DesignPrior, sampler.Design("prior"))
	is(t, sampler.DesignSMC, sampler.Design("smc"))
	is(t, sampler.EarlyPrior, sampler.Outcome(1))
	is(t, sampler.EarlySurrogate, sampler.Outcome(2))
	is(t, sampler.EjASMC, sampler.Method("ejasmc"))
	is(t, sampler.EjMCMC, sampler.Method("ejmcmc"))
	is(t, sampler.Epanechnikov, sampler.Kernel("epanechnikov"))
	is(t, sampler.Failed, sampler.Outcome(4))
	is(t, sampler.GPABC, sampler.Method("gpabc"))
	is(t, sampler.Importance, sampler.Method("importance"))
	is(t, sampler.KeepAccepted, sampler.Keep("accepted"))
	is(t, sampler.KeepAll, sampler.Keep("all"))
	is(t, sampler.KeepNone, sampler.Keep("none"))
	is(t, sampler.KindAhead, sampler.Kind("ahead"))
	is(t, sampler.KindCandidates, sampler.Kind("candidates"))
	is(t, sampler.KindChain, sampler.Kind("chain"))
	is(t, sampler.KindCheap, sampler.Kind("cheap"))
	is(t, sampler.KindGeneration, sampler.Kind("generation"))
	is(t, sampler.KindPrior, sampler.Kind("prior"))
	is(t, sampler.KindStart, sampler.Kind("start"))
	is(t, sampler.MCMC, sampler.Method("mcmc"))
	is(t, sampler.NoOutcome, sampler.Outcome(0))
	is(t, sampler.OejMCMC, sampler.Method("oejmcmc"))
	is(t, sampler.OnlineAccepted, sampler.Online("accepted"))
	is(t, sampler.OnlineAll, sampler.Online("all"))
	is(t, sampler.OnlineOff, sampler.Online("off"))
	is(t, sampler.OutOfSimulations, sampler.Reason("max_simulations"))
	is(t, sampler.OutOfTime, sampler.Reason("max_time"))
	is(t, sampler.PhaseAudit, sampler.Phase("audit"))
	is(t, sampler.PhasePilot, sampler.Phase("pilot"))
	is(t, sampler.PhaseSample, sampler.Phase("sample"))
	is(t, sampler.PhaseWarmup, sampler.Phase("warmup"))
	is(t, sampler.Quartic, sampler.Kernel("quartic"))
	is(t, sampler.Rejected, sampler.Outcome(3))
	is(t, sampler.Rejection, sampler.Method("rejection"))
	is(t, sampler.RuleDelayed, sampler.Rule("delayed"))
	is(t, sampler.RuleEarly, sampler.Rule("early"))
	is(t, sampler.RuleEmulated, sampler.Rule("emulated"))
	is(t, sampler.RulePlain, sampler.Rule("plain"))
	is(t, sampler.RuleWeighted, sampler.Rule("weighted"))
	is(t, sampler.Stalled, sampler.Reason("stalled"))
	is(t, sampler.StatusError, sampler.Status(1))
	is(t, sampler.StatusInvalid, sampler.Status(3))
	is(t, sampler.StatusOK, sampler.Status(0))
	is(t, sampler.StatusTimeout, sampler.Status(2))
	is(t, sampler.TransformLog, sampler.Transform("log"))
	is(t, sampler.TransformNone, sampler.Transform("none"))
	is(t, sampler.Triangular, sampler.Kernel("triangular"))
	is(t, sampler.Tricube, sampler.Kernel("tricube"))
	is(t, sampler.Triweight, sampler.Kernel("triweight"))
	is(t, sampler.Uniform, sampler.Kernel("uniform"))
	is(t, surrogate.Exact, surrogate.Kind("exact"))
	is(t, surrogate.MaxExactPoints, 6000)
	is(t, surrogate.Sparse, surrogate.Kind("sparse"))
}

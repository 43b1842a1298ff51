// Package promise holds programs that were written against the releases 1f46224 and
// 9abd312. They use every exported name, field and method, and must compile and work
// for good.
package promise

import (
	"context"
	"database/sql"
	"embed"
	"slices"
	"testing"
	"time"

	"abcdb"
	"abcdb/db"
	"abcdb/sampler"
	"abcdb/simulators"
	"abcdb/surrogate"
	"abcdb/surrogate/likelihood"
)

func as[T any](value T) T    { return value }
func zero[T any]() (value T) { return value }

// key takes only what can be compared.
func key[T comparable](value T) T { return value }

func are[T comparable](t *testing.T, got []T, want ...T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("the constants are %v, and were %v", got, want)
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
	_ = as[func(*db.DB, context.Context, string) error]((*db.DB).Backup)
	_ = as[func(*db.DB) error]((*db.DB).Close)
	_ = as[func(*db.DB, context.Context, db.RunInfo, int64, func(db.Draw) error) error]((*db.DB).Draws)
	_ = as[func(*db.DB, context.Context, string) (db.RunInfo, error)]((*db.DB).Find)
	_ = as[func(*db.DB, context.Context, int64) (db.RunInfo, error)]((*db.DB).Info)
	_ = as[func(*db.DB, context.Context, db.Query) (*db.Rows, error)]((*db.DB).Query)
	_ = as[func(*db.DB, context.Context, int64) (*db.Run, error)]((*db.DB).Resume)
	_ = as[func(*db.DB, context.Context) ([]db.RunInfo, error)]((*db.DB).Runs)
	_ = as[func(*db.DB, context.Context, db.NewRun) (*db.Run, error)]((*db.DB).Start)
	_ = db.Draw{
		Chain: zero[int](), Iteration: zero[int64](), Weight: zero[float64](), State: zero[int64](), Theta: zero[[]float64](),
		Derived: zero[[]float64](),
	}
	_ = as[func(context.Context, string, db.Options) error](db.Fold)
	_ = db.Journal(zero[string]())
	_ = key(db.Limits{Iterations: zero[int64](), MaxSimulations: zero[int64](), MaxTime: zero[time.Duration](), ESS: zero[int64]()})
	_ = db.NewRun{Name: zero[string](), Problem: zero[sampler.Problem](), Source: zero[[]byte](), TrainFrom: zero[int64]()}
	_ = as[func(db.NewRun) error](db.NewRun.Validate)
	_ = as[func(context.Context, string, db.Options) (*db.DB, error)](db.Open)
	_ = as[func(context.Context, string) (*db.DB, error)](db.OpenReadOnly)
	_ = db.Options{Journal: zero[db.Journal](), Notify: zero[func(string)]()}
	_ = db.Query{SQL: zero[string](), Args: zero[[]any](), Run: zero[int64](), OnlyRun: zero[bool]()}
	_ = key(db.Rows{Rows: zero[*sql.Rows]()})
	_ = as[func(*db.Rows) error]((*db.Rows).Close)
	_ = as[func(*db.Rows) error]((*db.Rows).Err)
	_ = key(db.Run{})
	_ = as[func(*db.Run, context.Context, func(sampler.Problem, sampler.Archive) (sampler.Stop, error)) (sampler.Stop, error)]((*db.Run).Advance)
	_ = as[func(*db.Run, context.Context, func(sampler.Problem, sampler.Archive) error) error]((*db.Run).Amend)
	_ = as[func(*db.Run, context.Context, sampler.Model, int, int64) (sampler.AuditResult, error)]((*db.Run).Audit)
	_ = as[func(*db.Run) error]((*db.Run).Close)
	_ = as[func(*db.Run, context.Context, db.Limits) error]((*db.Run).Extend)
	_ = as[func(*db.Run) int64]((*db.Run).ID)
	_ = as[func(*db.Run, context.Context, sampler.Model, float64) error]((*db.Run).Lower)
	_ = as[func(*db.Run, context.Context, sampler.Notice) error]((*db.Run).Note)
	_ = as[func(*db.Run, context.Context, sampler.Model, int) (sampler.Stop, error)]((*db.Run).Sample)
	_ = db.RunInfo{
		ID: zero[int64](), Name: zero[string](), Status: zero[db.Status](), StopReason: zero[string](), Message: zero[string](),
		Epsilon: zero[float64](), Started: zero[time.Time](), Elapsed: zero[time.Duration](), TrainedFrom: zero[int64](), Token: zero[string](),
		Problem: zero[sampler.Problem](), Source: zero[[]byte](), Streams: zero[[]sampler.Stream](), Evidence: zero[*sampler.Evidence](),
		Checks: zero[[]sampler.Check](),
	}
	_ = as[func(db.RunInfo, sampler.Phase) db.Counts](db.RunInfo.Counts)
	_ = as[func(db.RunInfo) (int64, int64)](db.RunInfo.Simulations)
	_ = as[func(db.RunInfo) int64](db.RunInfo.Spent)
	_ = db.Status(zero[string]())
)

// Package sampler.
var (
	_ = func(old *interface {
		sampler.Store
		Fit(string, int) ([]byte, error)
		ReadAccepted(sampler.ID, sampler.ID, func(sampler.Record) bool) error
		ReadOutputs(sampler.ID, sampler.ID, func(sampler.Record) bool) error
	}) {
		*old = sampler.Archive(*old)
	}
	_ = as[func(context.Context, sampler.Problem, sampler.Model, sampler.Store, int, int64) (sampler.AuditResult, error)](sampler.Audit)
	_ = key(sampler.AuditResult{
		Number: zero[int](), Epsilon: zero[float64](), Lost: zero[float64](), Lower: zero[float64](), Upper: zero[float64](),
		BlindSpot: zero[float64](), Simulations: zero[int64](), Within: zero[int64](),
	})
	_ = key(sampler.Check{
		Name: zero[string](), Parameter: zero[string](), Value: zero[float64](), Passed: zero[bool](), Message: zero[string](),
	})
	_ = func(old *interface{ Allows([]float64) bool }) { *old = sampler.Constraint(*old) }
	_ = func(old *interface {
		sampler.LearnedDistance
		LearnLeavingOut([][]float64, [][]float64) ([]byte, []float64, error)
	}) {
		*old = sampler.CrossValidatedDistance(*old)
	}
	_ = as[func() sampler.Settings](sampler.Defaults)
	_ = sampler.Design(zero[string]())
	_ = func(old *interface {
		From([]float64) float64
		Size() int
	}) {
		*old = sampler.Distance(*old)
	}
	_ = sampler.Draws(zero[int]())
	_ = as[error](sampler.ErrInput)
	_ = key(sampler.Evidence{Log: zero[float64](), SE: zero[float64]()})
	_ = sampler.Fit{
		Role: zero[string](), Version: zero[int](), Description: zero[string](), Model: zero[[]byte](), Trained: zero[[]sampler.ID](),
	}
	_ = key(sampler.Forecast{
		Pilot: zero[int64](), Simulations: zero[int64](), Proposals: zero[int64](), Bound: zero[bool](), Rough: zero[bool](),
	})
	_ = sampler.Generation{Stream: zero[sampler.StreamID](), Particles: zero[[]sampler.ID](), ESS: zero[float64]()}
	_ = key(sampler.Guard{
		Version: zero[int](), Epsilon: zero[float64](), Points: zero[int](), Shift: zero[float64](), Unguarded: zero[float64](),
		Loss: zero[float64](),
	})
	_ = sampler.ID(zero[int64]())
	_ = as[func(sampler.ID) int64](sampler.ID.Index)
	_ = as[func(sampler.ID) sampler.StreamID](sampler.ID.Stream)
	_ = sampler.Keep(zero[string]())
	_ = sampler.Kernel(zero[string]())
	_ = sampler.Kind(zero[string]())
	_ = func(old *interface {
		sampler.Distance
		Draws() int
		Learn([][]float64, [][]float64) ([]byte, error)
		Restore([]byte) error
	}) {
		*old = sampler.LearnedDistance(*old)
	}
	_ = as[func([]sampler.Parameter, sampler.Constraint, []float64) float64](sampler.LogPrior)
	_ = as[func(context.Context, sampler.Problem, sampler.Model, sampler.Store, float64) (sampler.Problem, error)](sampler.Lower)
	_ = sampler.Method(zero[string]())
	_ = as[func(sampler.Method) bool](sampler.Method.HasChains)
	_ = as[func(sampler.Method) bool](sampler.Method.HasParticles)
	_ = as[func(sampler.Method) sampler.Traits](sampler.Method.Traits)
	_ = as[func(sampler.Method) bool](sampler.Method.Weighted)
	_ = as[func() []sampler.Method](sampler.Methods)
	_ = sampler.Milestone{
		Checkpoint: zero[[]byte](), Epsilon: zero[float64](), Measured: zero[[]sampler.Record](), Discard: zero[sampler.StreamID](),
		Generation: zero[*sampler.Generation](), Surrogate: zero[*sampler.SurrogateVersion](), Guard: zero[*sampler.Guard](),
		Audit: zero[*sampler.AuditResult](), Notices: zero[[]sampler.Notice](), Derived: zero[[]sampler.Record](),
		Posterior: zero[*sampler.Posterior](), Evidence: zero[*sampler.Evidence](), Checks: zero[[]sampler.Check](),
		Fits: zero[[]sampler.Fit](),
	}
	_ = key(sampler.Model{
		Simulator: zero[sampler.Simulator](), Distance: zero[sampler.Distance](), Cheap: zero[sampler.Simulator](),
		Replay: zero[sampler.Simulator](), Observed: zero[*sampler.Observed](), Constraint: zero[sampler.Constraint](),
		Derived: zero[sampler.Quantities](), Warner: zero[sampler.Warner](),
	})
	_ = key(sampler.Notice{Topic: zero[string](), Message: zero[string]()})
	_ = as[simulators.Observed](sampler.Observed{})
	_ = sampler.Online(zero[string]())
	_ = sampler.Outcome(zero[uint8]())
	_ = key(sampler.Parameter{Name: zero[string](), Prior: zero[sampler.Prior]()})
	_ = as[func(string) (sampler.Prior, error)](sampler.ParsePrior)
	_ = sampler.Phase(zero[string]())
	_ = sampler.Posterior{Stream: zero[sampler.StreamID](), Members: zero[[]sampler.ID](), Weights: zero[[]float64]()}
	_ = as[func(context.Context, sampler.Prediction, sampler.Model, sampler.Store, int) (sampler.Stream, error)](sampler.Predict)
	_ = sampler.Prediction{Description: zero[string](), Draws: zero[[][]float64](), Seed: zero[int64]()}
	_ = key(sampler.Prior{})
	_ = as[func(sampler.Prior) (float64, float64)](sampler.Prior.Bounds)
	_ = as[func(sampler.Prior, float64) float64](sampler.Prior.Density)
	_ = as[func(sampler.Prior) bool](sampler.Prior.Integer)
	_ = as[func(sampler.Prior) bool](sampler.Prior.LogScale)
	_ = as[func(sampler.Prior, float64) float64](sampler.Prior.Quantile)
	_ = as[func(sampler.Prior) string](sampler.Prior.String)
	_ = sampler.Problem{Parameters: zero[[]sampler.Parameter](), Settings: zero[sampler.Settings](), Derived: zero[[]string]()}
	_ = as[func(sampler.Problem, sampler.Distance) sampler.Forecast](sampler.Problem.Forecast)
	_ = as[func(sampler.Problem) error](sampler.Problem.Validate)
	_ = func(old *interface{ At([]float64) []float64 }) { *old = sampler.Quantities(*old) }
	_ = sampler.Reading(zero[string]())
	_ = sampler.Reason(zero[string]())
	_ = sampler.Record{
		ID: zero[sampler.ID](), From: zero[sampler.ID](), Theta: zero[[]float64](), Outcome: zero[sampler.Outcome](), W: zero[float64](),
		Bound: zero[float64](), Factor: zero[float64](), H: zero[float64](), Version: zero[int](), Weight: zero[float64](),
		Acceptance: zero[float64](), Derived: zero[[]float64](), Seed: zero[int32](), Status: zero[sampler.Status](), Distance: zero[float64](),
		Elapsed: zero[time.Duration](), Message: zero[string](), Output: zero[[]float64](), LogLikelihood: zero[float64](),
		Replica: zero[float64](), HasLogLikelihood: zero[bool](), Worker: zero[string](), Replaces: zero[sampler.ID](),
		Settled: zero[func(bool)](),
	}
	_ = sampler.Result{
		Status: zero[sampler.Status](), Output: zero[[]float64](), Distance: zero[float64](), HasDistance: zero[bool](),
		LogLikelihood: zero[float64](), HasLogLikelihood: zero[bool](), Replica: zero[float64](), Message: zero[string](),
		Worker: zero[string](), Elapsed: zero[time.Duration](), Stored: zero[func()](),
	}
	_ = as[func(*sampler.Result, sampler.Distance)]((*sampler.Result).Measure)
	_ = sampler.Role(zero[int]())
	_ = sampler.Rule(zero[string]())
	_ = as[func(context.Context, sampler.Problem, sampler.Model, sampler.Store, int) (sampler.Stop, error)](sampler.Run)
	_ = sampler.Settings{
		Method: zero[sampler.Method](), Seed: zero[int64](), Epsilon: zero[float64](), EpsilonQuantile: zero[float64](),
		Kernel: zero[sampler.Kernel](), MaxSimulations: zero[int64](), MaxTime: zero[time.Duration](), Chains: zero[int](),
		Iterations: zero[int64](), Warmup: zero[int64](), Proposal: zero[[][]float64](), Start: zero[[]float64](), Lookahead: zero[int](),
		CheapEpsilon: zero[float64](), Particles: zero[int](), Gamma: zero[float64](), ESS: zero[int64](), KeepOutputs: zero[sampler.Keep](),
		Surrogate: zero[sampler.SurrogateSettings](),
	}
	_ = func(old *interface {
		Simulate(context.Context, []float64, int32) (sampler.Result, error)
	}) {
		*old = sampler.Simulator(*old)
	}
	_ = sampler.SimulatorFunc(zero[func(context.Context, []float64, int32) ([]float64, error)]())
	_ = as[func(sampler.SimulatorFunc, context.Context, []float64, int32) (sampler.Result, error)](sampler.SimulatorFunc.Simulate)
	_ = sampler.Status(zero[uint8]())
	_ = as[func(sampler.Status) string](sampler.Status.String)
	_ = key(sampler.Stop{Reason: zero[sampler.Reason](), Short: zero[bool](), Advice: zero[string]()})
	_ = func(old *interface {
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
		*old = sampler.Store(*old)
	}
	_ = key(sampler.Stream{
		ID: zero[sampler.StreamID](), Phase: zero[sampler.Phase](), Kind: zero[sampler.Kind](), Chain: zero[int](), Rule: zero[sampler.Rule](),
		Tolerance: zero[sampler.Tolerance](), Screen: zero[sampler.Tolerance](), Power: zero[float64](), Draws: zero[sampler.Reading](),
		Description: zero[string](), Records: zero[int64](), Last: zero[int64](), Simulated: zero[int64](), Accepted: zero[int64](),
		Failed: zero[int64](),
	})
	_ = sampler.StreamID(zero[int64]())
	_ = as[func(sampler.StreamID, int64) sampler.ID](sampler.StreamID.At)
	_ = key(sampler.SurrogateSettings{
		Training: zero[int64](), Design: zero[sampler.Design](), Quantile: zero[float64](), Kind: zero[surrogate.Kind](), Focus: zero[bool](),
		MaxLoss: zero[float64](), Transform: zero[sampler.Transform](), Online: zero[sampler.Online](), Kernel: zero[sampler.Kernel](),
		Epsilon: zero[float64](), Screen: zero[bool](),
	})
	_ = sampler.SurrogateVersion{Version: zero[int](), Focus: zero[float64](), Added: zero[[]sampler.ID](), Model: zero[[]byte]()}
	_ = key(sampler.Tolerance{Kernel: zero[sampler.Kernel](), Epsilon: zero[float64]()})
	_ = as[func(sampler.Tolerance, float64) float64](sampler.Tolerance.Weight)
	_ = key(sampler.Traits{
		Draws: zero[sampler.Draws](), Surrogate: zero[sampler.Role](), NeedsTolerance: zero[bool](), NeedsLikelihood: zero[bool](),
		NeedsOutputs: zero[bool](), NeedsCheap: zero[bool](), Budget: zero[int64](), SpendsBudget: zero[bool](),
		Unscreened: zero[sampler.Method](), Caveat: zero[string](),
	})
	_ = sampler.Transform(zero[string]())
	_ = as[func([]sampler.Parameter, sampler.Constraint) error](sampler.ValidateConstraint)
	_ = as[func([]sampler.Parameter) error](sampler.ValidateParameters)
	_ = func(old *interface{ Warn(string) }) { *old = sampler.Warner(*old) }
)

// Package simulators.
var (
	_ = key(simulators.BuiltinSpec{Name: zero[string](), Step: zero[float64](), Solver: zero[string]()})
	_ = simulators.Condition{
		Name: zero[string](), Overrides: zero[[]simulators.Definition](), Start: zero[*float64](), Periods: zero[[]simulators.Period](),
	}
	_ = key(simulators.Constant{Name: zero[string](), Value: zero[float64]()})
	_ = simulators.Covariate{Name: zero[string](), Values: zero[[]float64]()}
	_ = key(simulators.Definition{Name: zero[string](), Expression: zero[string]()})
	_ = key(simulators.DistanceSpec{
		Metric: zero[string](), Transform: zero[string](), Floor: zero[float64](), Scale: zero[string](), Summaries: zero[string](),
		Draws: zero[int](),
	})
	_ = as[func(simulators.DistanceSpec, simulators.Observed) []string](simulators.DistanceSpec.Warnings)
	_ = simulators.EquationSpec{
		Constants: zero[[]simulators.Constant](), Initial: zero[[]simulators.Definition](), ODE: zero[[]simulators.Definition](),
		Diffusion: zero[[]simulators.Definition](), Observe: zero[[]simulators.Definition](), Reactions: zero[[]string](),
		Solver: zero[string](), Step: zero[float64](), RTol: zero[float64](), ATol: zero[float64](), MaxSteps: zero[int](),
		T0: zero[*float64](), Events: zero[[]simulators.Event](), SBML: zero[*simulators.SBML](), Reassign: zero[bool](),
		Measurements: zero[[]simulators.Measurement](),
	}
	_ = simulators.Event{
		When: zero[string](), At: zero[[]string](), Delay: zero[string](), Priority: zero[string](), Set: zero[[]simulators.Definition](),
	}
	_ = key(simulators.External{})
	_ = as[func(*simulators.External) error]((*simulators.External).Close)
	_ = as[func(*simulators.External, context.Context, []float64, int32) (sampler.Result, error)]((*simulators.External).Simulate)
	_ = as[func(*simulators.External) string]((*simulators.External).Warning)
	_ = key(simulators.ExternalParameter{Name: zero[string](), Integer: zero[bool]()})
	_ = simulators.ExternalSpec{
		Command: zero[[]string](), Protocol: zero[string](), Dir: zero[string](), Timeout: zero[time.Duration](),
		Parameters: zero[[]simulators.ExternalParameter](), Returns: zero[string](), PrivateFolder: zero[bool](), ByPosition: zero[bool](),
	}
	_ = key(simulators.Measurement{Place: zero[string](), Expression: zero[string]()})
	_ = simulators.Model{
		Spec: zero[simulators.Spec](), Parameters: zero[[]string](), Data: zero[simulators.Observed](),
		Constants: zero[[]simulators.Constant](), Conditions: zero[[]simulators.Condition](), Noise: zero[[]simulators.Definition](),
		Derived: zero[[]simulators.Definition](), Constraints: zero[[]string](),
	}
	_ = as[func(simulators.Model) error](simulators.Model.CheckLikelihood)
	_ = as[func(simulators.Model, simulators.Request) simulators.Observed](simulators.Model.Layout)
	_ = as[func(simulators.Model) (sampler.Constraint, error)](simulators.Model.NewConstraint)
	_ = as[func(simulators.Model) (sampler.Quantities, error)](simulators.Model.NewQuantities)
	_ = as[func(simulators.Model, simulators.Request) (sampler.Simulator, error)](simulators.Model.NewSimulator)
	_ = as[func(simulators.Model) []string](simulators.Model.Unused)
	_ = as[func(simulators.BuiltinSpec, []string, simulators.Observed) (sampler.Simulator, error)](simulators.NewBuiltin)
	_ = as[func(simulators.DistanceSpec, simulators.Observed) (sampler.Distance, error)](simulators.NewDistance)
	_ = as[func(simulators.EquationSpec, []string, simulators.Observed) (sampler.Simulator, error)](simulators.NewEquations)
	_ = as[func(simulators.ExternalSpec) (*simulators.External, error)](simulators.NewExternal)
	_ = simulators.Observed{
		TimeColumn: zero[string](), Times: zero[[]float64](), Origin: zero[time.Time](), Columns: zero[[]string](), Values: zero[[]float64](),
		Conditions: zero[[]string](), ConditionColumn: zero[string](), Covariates: zero[[]simulators.Covariate](), Unordered: zero[bool](),
		Lines: zero[[]int](),
	}
	_ = as[func(simulators.Observed) int](simulators.Observed.Rows)
	_ = simulators.Period{Start: zero[float64](), Changes: zero[[]simulators.Definition]()}
	_ = as[func(string, []byte) (*simulators.SBML, error)](simulators.ReadSBML)
	_ = simulators.Request{Likelihood: zero[bool](), Noiseless: zero[bool](), Times: zero[[]float64](), Show: zero[[]string]()}
	_ = as[func(simulators.Request) bool](simulators.Request.Reshaped)
	_ = key(simulators.SBML{})
	_ = as[func(*simulators.SBML) []simulators.SBMLSymbol]((*simulators.SBML).Symbols)
	_ = key(simulators.SBMLSymbol{
		ID: zero[string](), Kind: zero[string](), Value: zero[float64](), Ruled: zero[bool](), HasRate: zero[bool](),
	})
	_ = []simulators.Spec{simulators.BuiltinSpec{}, simulators.EquationSpec{}, simulators.ExternalSpec{}}
)

// Package surrogate.
var (
	_ = as[error](surrogate.ErrFull)
	_ = as[func(context.Context, [][]float64, []float64, surrogate.Options) (*surrogate.Model, error)](surrogate.Fit)
	_ = surrogate.Kind(zero[string]())
	_ = surrogate.Model{}
	_ = as[func(*surrogate.Model, surrogate.Prediction, float64) float64]((*surrogate.Model).Below)
	_ = as[func(*surrogate.Model) float64]((*surrogate.Model).Cap)
	_ = as[func(*surrogate.Model, []float64, float64) surrogate.Prediction]((*surrogate.Model).HeldOut)
	_ = as[func(*surrogate.Model) ([]byte, error)]((*surrogate.Model).MarshalBinary)
	_ = as[func(*surrogate.Model, []float64) surrogate.Prediction]((*surrogate.Model).Predict)
	_ = as[func(*surrogate.Model, surrogate.Prediction, float64) float64]((*surrogate.Model).Quantile)
	_ = as[func(*surrogate.Model, []byte) error]((*surrogate.Model).UnmarshalBinary)
	_ = as[func(*surrogate.Model, context.Context, [][]float64, []float64) (*surrogate.Model, error)]((*surrogate.Model).Update)
	_ = key(surrogate.Options{Kind: zero[surrogate.Kind](), Log: zero[bool](), Focus: zero[float64](), Coarse: zero[bool]()})
	_ = key(surrogate.Prediction{Mean: zero[float64](), SD: zero[float64]()})
)

// Package likelihood.
var (
	_ = likelihood.Effort(zero[int]())
	_ = as[func([][]float64, []bool) likelihood.Region](likelihood.Enclose)
	_ = as[error](likelihood.ErrConstant)
	_ = as[error](likelihood.ErrTooFew)
	_ = as[func(context.Context, likelihood.Simulations, simulators.Observed, likelihood.Effort, uint64) (*likelihood.Likelihood, error)](likelihood.Fit)
	_ = likelihood.Likelihood{}
	_ = as[func(*likelihood.Likelihood) (string, int, int)]((*likelihood.Likelihood).Architecture)
	_ = as[func(*likelihood.Likelihood, [][]float64) float64]((*likelihood.Likelihood).Disagreement)
	_ = as[func(*likelihood.Likelihood, []float64, [][]float64)]((*likelihood.Likelihood).Log)
	_ = as[func(*likelihood.Likelihood) ([]byte, error)]((*likelihood.Likelihood).MarshalBinary)
	_ = as[func(*likelihood.Likelihood, [][]float64) (float64, bool)]((*likelihood.Likelihood).Typicality)
	_ = as[func(*likelihood.Likelihood, []byte) error]((*likelihood.Likelihood).UnmarshalBinary)
	_ = as[func(likelihood.Simulations) bool](likelihood.Noiseless)
	_ = likelihood.Region{Centre: zero[[]float64](), Whitening: zero[[][]float64](), Radius: zero[float64]()}
	_ = as[func(likelihood.Region, []float64) float64](likelihood.Region.Reach)
	_ = likelihood.Simulations{Theta: zero[[][]float64](), Outputs: zero[[][]float64](), Integer: zero[[]bool]()}
)

func TestReleasedConstantsKeepTheirValues(t *testing.T) {
	are(t, []db.Status{db.Done, db.Failed, db.Interrupted, db.Running, db.Stopped}, "done", "failed", "interrupted", "running", "stopped")
	are(t, []db.Journal{db.JournalDelete, db.JournalWAL}, "delete", "wal")
	are(t, []sampler.Method{
		sampler.ASMC, sampler.DAMCMC, sampler.EjASMC, sampler.EjMCMC, sampler.Exact, sampler.GPABC, sampler.Import, sampler.Importance,
		sampler.Learned, sampler.MCMC, sampler.OejMCMC, sampler.Rejection,
	}, "asmc", "damcmc", "ejasmc", "ejmcmc", "exact", "gpabc", "import", "importance", "learned", "mcmc", "oejmcmc", "rejection")
	are(t, []sampler.Outcome{
		sampler.Accepted, sampler.EarlyPrior, sampler.EarlySurrogate, sampler.Failed, sampler.NoOutcome, sampler.Rejected,
	}, 5, 1, 2, 4, 0, 3)
	are(t, []sampler.Draws{sampler.Chains, sampler.Independent, sampler.NoDraws, sampler.Particles, sampler.Weighted}, 1, 4, 0, 2, 3)
	are(t, []sampler.Reason{sampler.Completed, sampler.OutOfSimulations, sampler.OutOfTime, sampler.Stalled},
		"completed", "max_simulations", "max_time", "stalled")
	are(t, []sampler.Role{sampler.Cuts, sampler.Emulates, sampler.Guides, sampler.NoSurrogate}, 1, 3, 2, 0)
	are(t, []int{sampler.DefaultESS, sampler.UnknownSeed}, 4000, -1)
	are(t, []sampler.Design{sampler.DesignPrior, sampler.DesignSMC}, "prior", "smc")
	are(t, []sampler.Kernel{sampler.Epanechnikov, sampler.Quartic, sampler.Triangular, sampler.Tricube, sampler.Triweight, sampler.Uniform},
		"epanechnikov", "quartic", "triangular", "tricube", "triweight", "uniform")
	are(t, []sampler.Keep{sampler.KeepAccepted, sampler.KeepAll, sampler.KeepNone}, "accepted", "all", "none")
	are(t, []sampler.Kind{
		sampler.KindAhead, sampler.KindCandidates, sampler.KindChain, sampler.KindCheap, sampler.KindDraws, sampler.KindGeneration,
		sampler.KindPrior, sampler.KindStart,
	}, "ahead", "candidates", "chain", "cheap", "draws", "generation", "prior", "start")
	are(t, []sampler.Online{sampler.OnlineAccepted, sampler.OnlineAll, sampler.OnlineOff}, "accepted", "all", "off")
	are(t, []sampler.Phase{
		sampler.PhaseAudit, sampler.PhaseImport, sampler.PhasePilot, sampler.PhasePredict, sampler.PhaseSample, sampler.PhaseWarmup,
	}, "audit", "import", "pilot", "predict", "sample", "warmup")
	are(t, []sampler.Reading{sampler.ReadList, sampler.ReadPopulation, sampler.ReadStates}, "list", "population", "states")
	are(t, []sampler.Rule{
		sampler.RuleDelayed, sampler.RuleEarly, sampler.RuleEmulated, sampler.RuleExplicit, sampler.RulePlain, sampler.RuleWeighted,
	}, "delayed", "early", "emulated", "explicit", "plain", "weighted")
	are(t, []sampler.Status{sampler.StatusError, sampler.StatusInvalid, sampler.StatusOK, sampler.StatusTimeout}, 1, 3, 0, 2)
	are(t, []sampler.Transform{sampler.TransformLog, sampler.TransformNone}, "log", "none")
	are(t, []surrogate.Kind{surrogate.Exact, surrogate.Sparse}, "exact", "sparse")
	are(t, []int{surrogate.MaxExactPoints}, 6000)
	are(t, []likelihood.Effort{likelihood.Quick, likelihood.Thorough}, 0, 1)
}

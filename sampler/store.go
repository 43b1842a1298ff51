package sampler

import "abcdb/sampler/record"

// What a run writes, and the store that takes it. Package db has one.
type (
	// A Store keeps one run, and after a crash holds a prefix of the calls to it.
	Store = record.Store
	// An Archive is a Store with more ways to read, which some methods and checks need.
	Archive = record.Archive
	// A DrawReader is a Store that can read a posterior back.
	DrawReader = record.DrawReader

	// A Stream is a sequence of records under one rule.
	Stream = record.Stream
	// A StreamID numbers a stream within its store, from 1.
	StreamID = record.StreamID
	// A Phase is a part of a run.
	Phase = record.Phase
	// A Kind says what the records of a stream are.
	Kind = record.Kind
	// A Rule says by which three bounds the proposals of a stream are decided.
	Rule = record.Rule
	// A Reading says how posterior draws are read from a stream.
	Reading = record.Reading

	// A Record is a proposal, a simulation, or both. NaN marks an absent number.
	Record = record.Record
	// An ID is a record's address: its stream times 2^32, plus its index from 1.
	ID = record.ID
	// An Outcome is the fate of a proposal.
	Outcome = record.Outcome

	// A Milestone is the result of a stage. Zero fields change nothing.
	Milestone = record.Milestone
	// A Generation is an SMC population after its move.
	Generation = record.Generation
	// A SurrogateVersion is a fitted or updated Gaussian process.
	SurrogateVersion = record.SurrogateVersion
	// A Guard is one check on the posterior mass that h removes.
	Guard = record.Guard
	// An AuditResult estimates the share of the posterior that h removed.
	AuditResult = record.AuditResult
	// A Notice tells the user of a choice that the sampler had to make.
	Notice = record.Notice
	// A Posterior lists weighted draws, in place of any earlier list.
	Posterior = record.Posterior
	// A Mode is a separate peak of the posterior.
	Mode = record.Mode
	// Evidence is the logarithm of the marginal likelihood, with its standard error.
	Evidence = record.Evidence
	// A Check is one test of a run's result.
	Check = record.Check
	// A Fit is something that a method has trained, such as a round's networks.
	Fit = record.Fit
)

// The phases.
const (
	PhasePilot   = record.PhasePilot
	PhaseWarmup  = record.PhaseWarmup
	PhaseSample  = record.PhaseSample
	PhaseAudit   = record.PhaseAudit
	PhasePredict = record.PhasePredict
	PhaseImport  = record.PhaseImport
)

// The kinds of stream.
const (
	KindPrior      = record.KindPrior
	KindChain      = record.KindChain
	KindGeneration = record.KindGeneration
	KindCandidates = record.KindCandidates
	KindWalk       = record.KindWalk
	KindBridge     = record.KindBridge
	KindSearch     = record.KindSearch
	KindStart      = record.KindStart
	KindAhead      = record.KindAhead
	KindCheap      = record.KindCheap
	KindDraws      = record.KindDraws
)

// The rules.
const (
	RuleEarly    = record.RuleEarly
	RulePlain    = record.RulePlain
	RuleDelayed  = record.RuleDelayed
	RuleEmulated = record.RuleEmulated
	RuleWeighted = record.RuleWeighted
	RuleExplicit = record.RuleExplicit
)

// The readings.
const (
	ReadStates     = record.ReadStates
	ReadPopulation = record.ReadPopulation
	ReadList       = record.ReadList
)

// The outcomes.
const (
	NoOutcome      = record.NoOutcome
	EarlyPrior     = record.EarlyPrior
	EarlySurrogate = record.EarlySurrogate
	Rejected       = record.Rejected
	Failed         = record.Failed
	Accepted       = record.Accepted
)

// UnknownSeed marks an imported simulation.
const UnknownSeed = record.UnknownSeed

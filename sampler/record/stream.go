package record

// A Phase is a part of a run.
type Phase string

// The phases, in their order.
const (
	PhasePilot  Phase = "pilot"
	PhaseWarmup Phase = "warmup"
	PhaseSample Phase = "sample"
	PhaseAudit  Phase = "audit"
	// PhasePredict holds simulations at posterior draws, and PhaseImport those
	// made elsewhere. Neither counts as spent.
	PhasePredict Phase = "predict"
	PhaseImport  Phase = "import"
)

// A Kind says what the records of a stream are.
type Kind string

// The kinds of stream. The last five hold no proposals.
const (
	KindPrior      Kind = "prior"      // draws from the prior
	KindChain      Kind = "chain"      // the iterations of a Markov chain
	KindGeneration Kind = "generation" // one move for each SMC particle
	KindCandidates Kind = "candidates" // draws for importance sampling
	KindWalk       Kind = "walk"       // the moves of walkers that started from the draws
	KindBridge     Kind = "bridge"     // draws from a fit to the walkers, for the evidence
	KindSearch     Kind = "search"     // the search for modes
	KindStart      Kind = "start"      // the start that the user gave
	KindAhead      Kind = "ahead"      // simulations run ahead of a chain, and not used
	KindCheap      Kind = "cheap"      // simulations of the cheap model
	KindDraws      Kind = "draws"      // posterior draws, or simulations at them
)

// A Rule says how the proposals of a stream are decided. With b the record's
// Bound, f its Factor, K the weight of its distance and Kh that of its H, a
// proposal goes on while its W is below each bound in turn.
type Rule string

// The rules, with their three bounds.
const (
	RuleEarly    Rule = "early"    // b; b·Kh; b·min(K, Kh)
	RulePlain    Rule = "plain"    // 1 if b > 0; the same; b·K
	RuleDelayed  Rule = "delayed"  // b; b·Kh; min(1, b·Kh)·min(1, f·K)
	RuleEmulated Rule = "emulated" // b; b·f; the same, with no simulation
	RuleWeighted Rule = "weighted" // b; b·f; 1 if K > 0
	RuleExplicit Rule = "explicit" // b; b·f; the record's Acceptance
)

// A Reading says how posterior draws are read from a stream. It is empty for a
// stream that holds none.
type Reading string

// The readings.
const (
	ReadStates     Reading = "states"     // the state after each record; without one, the record if accepted
	ReadPopulation Reading = "population" // the particles of the run's last whole generation that is read so
	ReadList       Reading = "list"       // the members of the run's latest [Posterior]
)

// A StreamID numbers a stream within its store, from 1.
type StreamID int64

// A Stream is a sequence of records under one rule.
type Stream struct {
	ID    StreamID // given by [Store.Open]
	Phase Phase    // the part of the run
	Kind  Kind     // what its records are
	// Chain numbers the chain, generation, batch of prior draws or audit.
	Chain int
	// Rule is empty if the records are no proposals.
	Rule Rule
	// Tolerance weights distances. Screen weights H, and is zero without one.
	Tolerance, Screen Tolerance
	// Power is that of the likelihood in a tempered generation, or 0.
	Power float64
	// Draws says how posterior draws are read from it, if at all.
	Draws Reading
	// Description is JSON that says what a prediction or an import holds, or "".
	Description string

	// The store counts these. Last is the highest index, and exceeds Records
	// while there are gaps.
	Records, Last, Simulated, Accepted, Failed int64
}

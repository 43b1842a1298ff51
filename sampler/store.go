package sampler

import "time"

// A Store keeps one run. After a crash it holds a prefix of the calls made to
// it, each whole or not at all. Its methods are safe for concurrent use, and
// see all earlier calls.
type Store interface {
	// Open finds the stream with the same phase, kind and chain, or adds it.
	Open(Stream) (Stream, error)
	// Streams lists the run's streams in the order of their opening.
	Streams() []Stream
	// Append copies the records and takes over their slices. It may return
	// before they are safe.
	Append([]Record) error
	// Read visits the records from one ID to another, both included, in either
	// direction, until visit returns false. Outputs are left out. The ID may be
	// the donor's.
	Read(from, to ID, visit func(Record) bool) error
	// Output returns the output kept with a record, or nil.
	Output(ID) ([]float64, error)

	// Save stores a milestone, and returns once it is safe.
	Save(Milestone) error
	// Checkpoint returns that of the last milestone, or nil.
	Checkpoint() ([]byte, error)
	// Population returns the record of each particle of a saved generation.
	Population(StreamID) ([]Record, error)
	// Surrogate returns the Model of a saved version.
	Surrogate(version int) ([]byte, error)
	// Donor returns the checkpoint and streams of the earlier run whose
	// simulations this one trains on. Without such a run, ok is false.
	Donor() (checkpoint []byte, streams []Stream, ok bool, err error)
	// Elapsed is the time that the run has taken so far.
	Elapsed() time.Duration
}

// An Archive is a Store that can also give back what [Learned] needs.
type Archive interface {
	Store
	// ReadOutputs is Read with the outputs that were kept.
	ReadOutputs(from, to ID, visit func(Record) bool) error
	// Fit returns the Model of a saved [Fit].
	Fit(role string, version int) ([]byte, error)
}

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

// The kinds of stream. The last three hold no proposals.
const (
	KindPrior      Kind = "prior"      // draws from the prior
	KindChain      Kind = "chain"      // the iterations of a Markov chain
	KindGeneration Kind = "generation" // one move for each SMC particle
	KindCandidates Kind = "candidates" // draws for importance sampling
	KindStart      Kind = "start"      // the start that the user gave
	KindAhead      Kind = "ahead"      // simulations run ahead of a chain, and not used
	KindCheap      Kind = "cheap"      // simulations of the cheap model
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
	ID    StreamID
	Phase Phase
	Kind  Kind
	// Chain numbers the chain, generation, batch of prior draws or audit.
	Chain int
	Rule  Rule
	// Tolerance weights distances. Screen weights H, and is zero without one.
	Tolerance, Screen Tolerance
	// Power is that of the likelihood in a tempered generation, or 0.
	Power float64
	Draws Reading
	// Description is JSON that says what a prediction or an import holds, or "".
	Description string

	// The store counts these. Last is the highest index, and exceeds Records
	// while there are gaps.
	Records, Last, Simulated, Accepted, Failed int64
}

// An ID is a record's address: its stream times 2^32, plus its index from 1.
type ID int64

const maxIndex = 1<<32 - 1

func (s StreamID) at(index int64) ID { return ID(int64(s)<<32 | index) }

// Stream returns the stream that holds the record.
func (id ID) Stream() StreamID { return StreamID(id >> 32) }

// Index returns the record's place in its stream.
func (id ID) Index() int64 { return int64(id & maxIndex) }

// An Outcome is the fate of a proposal.
type Outcome uint8

// The values are part of the database format.
const (
	NoOutcome      Outcome = iota // the record is not a proposal
	EarlyPrior                    // rejected by the first bound
	EarlySurrogate                // rejected by the second bound
	Rejected                      // rejected after its simulation
	Failed                        // its simulation failed
	Accepted
)

// UnknownSeed marks an imported simulation.
const UnknownSeed = -1

// A Record is a proposal, a simulation, or both. NaN marks an absent number.
type Record struct {
	ID ID
	// From is the state that the proposal was made from, or 0.
	From    ID
	Theta   []float64
	Outcome Outcome
	// W is the uniform draw; [Rule] explains Bound and Factor. H is the
	// surrogate's prediction, or the cheap model's distance.
	W, Bound, Factor, H float64
	// Version is that of the surrogate behind H, or 0.
	Version int
	// Weight is the importance weight of an accepted candidate.
	Weight float64
	// Acceptance is the last bound of [RuleExplicit].
	Acceptance float64
	// Derived holds the derived quantities of a record that is a draw, or nil.
	Derived []float64

	// Seed is 0 unless the record was simulated, and [UnknownSeed] if that was
	// done elsewhere.
	Seed     int32
	Status   Status
	Distance float64
	Elapsed  time.Duration
	Message  string
	Output   []float64
	// LogLikelihood and Replica are as in [Result], if HasLogLikelihood.
	LogLikelihood, Replica float64
	HasLogLikelihood       bool
	// Worker names the machine on which the simulation failed, or is "".
	Worker string

	// Replaces is a record of the same simulation, to delete; or 0.
	Replaces ID
	// Settled, if not nil, asks the store to commit without delay. The store
	// calls it once, when the record is safe or cannot be made so.
	Settled func(stored bool)
}

// A Milestone is the result of a stage. Zero fields change nothing.
type Milestone struct {
	// Checkpoint is JSON that only the sampler reads.
	Checkpoint []byte
	// Epsilon is the tolerance that the run has reached.
	Epsilon float64
	// Measured gives distances to records stored before they could have one.
	Measured   []Record
	Generation *Generation
	Surrogate  *SurrogateVersion
	Guard      *Guard
	Audit      *AuditResult
	Notices    []Notice
	// Derived gives derived quantities to stored records, perhaps a donor's.
	Derived   []Record
	Posterior *Posterior
	Evidence  *Evidence
	// Checks replace all earlier ones of the same names.
	Checks []Check
	Fits   []Fit
}

// A Posterior lists weighted draws, in place of any earlier list. With no
// members it withdraws that list, along with the evidence and the checks.
type Posterior struct {
	// Stream is read as [ReadList]. Members may lie in other streams.
	Stream  StreamID
	Members []ID
	Weights []float64
}

// Evidence is the logarithm of the marginal likelihood, with its standard error.
type Evidence struct{ Log, SE float64 }

// A Check is one test of a run's result.
type Check struct {
	// Parameter is "" for a check of the whole posterior.
	Name, Parameter string
	Value           float64
	Passed          bool
	// Message says what is wrong for the user's answer, if the check failed.
	Message string
}

// A Fit is something that a method has trained, such as a round's networks.
type Fit struct {
	Role    string
	Version int
	// Description is JSON for people to read.
	Description string
	Model       []byte
	// Trained lists the simulations that it learned from, perhaps a donor's.
	Trained []ID
}

// A Generation is an SMC population after its move. Its particles weigh alike.
type Generation struct {
	// Stream holds the moves, the number and the tolerance.
	Stream    StreamID
	Particles []ID
	// ESS is the Kish size once identical particles are merged.
	ESS float64
}

// A SurrogateVersion is a fitted or updated Gaussian process.
type SurrogateVersion struct {
	Version int
	// Focus is the tolerance that the fit was focused on, or 0.
	Focus float64
	// Added lists the training points that earlier versions did not have.
	Added []ID
	Model []byte
}

// A Guard is one estimate of the posterior mass that h removes.
type Guard struct {
	Version int
	Epsilon float64
	// Points counts the simulations behind the estimate.
	Points int
	// Shift is how far h was lowered, which took the loss from Unguarded to Loss.
	Shift, Unguarded, Loss float64
}

// A Notice tells the user of a choice that the sampler had to make. It replaces
// an earlier one on the same topic.
type Notice struct {
	Topic, Message string
}

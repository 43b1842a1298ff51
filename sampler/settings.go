package sampler

import (
	"time"

	"abcdb/surrogate"
)

// A Design says where the pilot simulates.
type Design string

// The designs.
const (
	DesignSMC   Design = "smc"   // a small SMC run that closes in on the posterior
	DesignPrior Design = "prior" // a low-discrepancy cover of the prior
)

// Online says which simulations update the surrogate during sampling.
type Online string

// The sources of online updates.
const (
	OnlineOff      Online = "off"
	OnlineAccepted Online = "accepted"
	OnlineAll      Online = "all"
)

// A Transform is the scale on which the surrogate models the distance.
type Transform string

// The transforms.
const (
	TransformNone Transform = "none"
	TransformLog  Transform = "log"
)

// Settings tune a run; start from [Defaults]. A method ignores those that it
// does not use. The JSON names are part of the database format, and match the
// keys of the problem file.
type Settings struct {
	Method Method `json:"method"`
	Seed   int64  `json:"seed"`
	// Give Epsilon, or EpsilonQuantile of the distances under the prior; the
	// other is 0. SMC needs neither if it has a budget.
	Epsilon         float64 `json:"epsilon"`
	EpsilonQuantile float64 `json:"epsilon_quantile"`
	Kernel          Kernel  `json:"kernel"`
	// MaxSimulations and MaxTime bound the whole run, over all its phases and
	// resumptions. 0 is no bound; Importance needs a MaxSimulations.
	MaxSimulations int64         `json:"max_simulations"`
	MaxTime        time.Duration `json:"max_time_ns"`

	Chains int `json:"chains"`
	// Iterations counts for each chain, after Warmup. For Rejection it is the
	// number of prior draws.
	Iterations int64 `json:"iterations"`
	Warmup     int64 `json:"warmup"`
	// Proposal is the covariance of a random walk on the sampling scale. If it
	// is nil, the warm-up tunes the moves.
	Proposal [][]float64 `json:"proposal"`
	// Start holds natural values. If it is nil, chains start in the pilot.
	Start []float64 `json:"start"`
	// Lookahead above 1 lets each chain run that many simulations at once,
	// guessing that the pending ones will be rejected.
	Lookahead int `json:"lookahead"`
	// CheapEpsilon is the tolerance of [Model.Cheap]; 0 means the run's own.
	CheapEpsilon float64 `json:"cheap_epsilon"`

	Particles int `json:"particles"`
	// Gamma is the share of unique particles that each new tolerance keeps.
	Gamma float64 `json:"gamma"`

	// ESS is the number of effective draws at which Exact stops; 0 means [DefaultESS].
	ESS int64 `json:"ess,omitempty"`
	// Search is the number of prior draws from which Exact searches for modes, and 0 turns
	// that off. Nil means 16,384 if the model has a Replay, and otherwise 1,024.
	Search *int64 `json:"search,omitempty"`

	KeepOutputs Keep              `json:"keep_outputs"`
	Surrogate   SurrogateSettings `json:"surrogate"`
}

// SurrogateSettings tune the pilot, the Gaussian process and its prediction h.
type SurrogateSettings struct {
	// Training is the number of simulations in the pilot.
	Training int64  `json:"training"`
	Design   Design `json:"design"`
	// Quantile is the level of h, the paper's a.
	Quantile float64        `json:"quantile"`
	Kind     surrogate.Kind `json:"kind"`
	// Focus spends the fit on distances near the tolerance.
	Focus bool `json:"focus"`
	// MaxLoss is the share of the posterior that h may remove by estimate, and half
	// of what it may by its upper bound; 1 is no guard.
	MaxLoss   float64   `json:"max_loss"`
	Transform Transform `json:"transform"`
	Online    Online    `json:"online"`
	// Kernel and Epsilon weight h. Zero values mean those of the distance.
	Kernel  Kernel  `json:"kernel"`
	Epsilon float64 `json:"epsilon"`
	// Screen lets the surrogate reject the moves of Exact early.
	Screen bool `json:"screen,omitempty"`
}

// Defaults returns the settings of a first run. It still needs a tolerance.
func Defaults() Settings {
	return Settings{
		Method: EjMCMC, Kernel: Uniform,
		Chains: 4, Iterations: 25000, Warmup: 1000,
		Particles: 1024, Gamma: 0.5,
		KeepOutputs: KeepAll,
		Surrogate: SurrogateSettings{
			Training: 3000, Design: DesignSMC, Quantile: 0.05, Kind: surrogate.Sparse,
			Focus: true, MaxLoss: 0.02, Transform: TransformNone, Online: OnlineOff,
		},
	}
}

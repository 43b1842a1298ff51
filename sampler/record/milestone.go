package record

// A Milestone is the result of a stage. Zero fields change nothing.
type Milestone struct {
	// Checkpoint is JSON that only the sampler reads.
	Checkpoint []byte
	// Epsilon is the tolerance that the run has reached.
	Epsilon float64
	// Measured gives distances to records stored before they could have one.
	Measured []Record
	// Discard names a stream whose outputs are no longer to be kept.
	Discard StreamID
	// These add to what the run has.
	Generation *Generation
	Surrogate  *SurrogateVersion
	Guard      *Guard
	Audit      *AuditResult
	Notices    []Notice
	// Derived gives derived quantities to stored records, perhaps a donor's.
	Derived []Record
	// Posterior and Evidence replace the earlier ones.
	Posterior *Posterior
	Evidence  *Evidence
	// Modes replace the earlier ones, which also go whenever Posterior is set.
	Modes []Mode
	// Checks replace all earlier ones of the same names.
	Checks []Check
	// Fits replace earlier ones of the same role and version.
	Fits []Fit
}

// A Posterior lists weighted draws, in place of any earlier list. With no
// members it withdraws that list, along with the evidence, the modes and the checks.
type Posterior struct {
	// Stream is read as [ReadList]. Members may lie in other streams.
	Stream  StreamID
	Members []ID      // the record of each draw
	Weights []float64 // relative; nil if all weigh alike
}

// A Mode is a separate peak of the posterior.
type Mode struct {
	// Mass is its share of the posterior.
	Mass float64
	// Mean and SD are those of each parameter's natural values within it.
	Mean, SD []float64
}

// Evidence is the logarithm of the marginal likelihood, with its standard error.
type Evidence struct{ Log, SE float64 }

// A Check is one test of a run's result.
type Check struct {
	// Parameter is "" for a check of the whole posterior.
	Name, Parameter string
	Value           float64 // what it measured
	Passed          bool    // false is a warning
	// Message says what is wrong for the user's answer, if the check failed.
	Message string
}

// A Fit is something that a method has trained, such as a round's networks.
type Fit struct {
	Role    string // what was trained
	Version int    // counts the fits of that role
	// Description is JSON for people to read.
	Description string
	// Model is as its method encodes it.
	Model []byte
	// Trained lists the simulations that it learned from, perhaps a donor's.
	Trained []ID
}

// A Generation is an SMC population after its move. Its particles weigh alike.
type Generation struct {
	// Stream holds the moves, the number and the tolerance.
	Stream    StreamID
	Particles []ID // the record that each stands on
	// ESS is the Kish size once identical particles are merged.
	ESS float64
}

// A SurrogateVersion is a fitted or updated Gaussian process.
type SurrogateVersion struct {
	// Version is 1 for the fit, and higher for its updates.
	Version int
	// Focus is the tolerance that the fit was focused on, or 0.
	Focus float64
	// Added lists the training points that earlier versions did not have.
	Added []ID
	// Model is as package surrogate encodes it.
	Model []byte
}

// A Guard is one check on the posterior mass that h removes.
type Guard struct {
	Version int     // of the surrogate
	Epsilon float64 // the tolerance that it was checked for
	// Points counts the simulations behind the bound.
	Points int
	// Shift is how far h was lowered. Unguarded estimates the loss without that,
	// and Loss is a 95% upper bound on the loss with it.
	Shift, Unguarded, Loss float64
}

// A Notice tells the user of a choice that the sampler had to make. It replaces
// an earlier one on the same topic.
type Notice struct {
	Topic, Message string // a keyword, and plain words
}

// An AuditResult estimates the share of the ABC posterior's mass that the
// surrogate removed: 1 - E[min(K(Δ), K(h))] / E[K(Δ)] under the prior.
type AuditResult struct {
	// Number counts the run's audits from 1.
	Number int
	// Epsilon is the tolerance of the posterior that was audited.
	Epsilon float64
	// Lost is NaN if no simulation fell within Epsilon. Lower and Upper are its
	// 95% interval.
	Lost, Lower, Upper float64
	// BlindSpot is the share of the mass below which a mode that the pilot never
	// saw has more than a 5% chance to escape the audit as well.
	BlindSpot float64
	// Simulations were spent, and Within of them fell within Epsilon. A run
	// that screened nothing has lost nothing, and needs none.
	Simulations, Within int64
}

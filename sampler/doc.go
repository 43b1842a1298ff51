// Package sampler draws from approximate Bayesian computation (ABC) posteriors,
// and uses a Gaussian process to reject hopeless proposals before they are
// simulated (Cao, Wang and Zhou, "Using early rejection Markov chain Monte
// Carlo and Gaussian processes to accelerate ABC methods"). The methods [Exact]
// and [Learned] need no tolerance, and give the true posterior.
//
// [Run] takes a [Problem] and a [Model] through the pilot, the warm-up and the
// sampling phase, and writes every step to a [Store]. Called again on the same
// store it goes on where it stopped. Randomness is addressed by seed, phase,
// chain and index, so neither a stop nor the number of workers changes a draw.
//
// Package db has the store. Most types here are aliases of those in three small
// packages, which document their fields: [abcdb/sampler/simulation] has the code that
// a run calls, [abcdb/sampler/record] what it writes, and [abcdb/sampler/dataset] the
// observed data.
package sampler

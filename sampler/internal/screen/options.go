// Package screen is the surrogate at work: its training, the prediction h, the
// guard on what h removes, and online updates. A likelihood is screened by the same h,
// through [Ceilings].
package screen

import (
	"cmp"

	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/sampler/record"
	"abcdb/surrogate"
)

// Options say how a surrogate is fitted and used.
type Options struct {
	Kind surrogate.Kind
	Log  bool
	// Training is the most points that an exact process takes.
	Training int
	// Focus is nil for a fit that treats all distances alike.
	Focus *Focus
	// Quantile is the level of h, and MaxLoss the share of the posterior that it
	// may remove.
	Quantile, MaxLoss float64
	// Target is the run's tolerance. Its epsilon is 0 if there is none.
	Target record.Tolerance
	// Own weights h at the target. Zero values mean the target's.
	Own record.Tolerance
	// Fixed says that the tolerance never changes, so that each version is
	// guarded once, and is then the whole screen.
	Fixed bool
	// Online lists the outcomes whose simulations update the surrogate.
	Online []record.Outcome
	// Remedy names the setting that would give a better surrogate.
	Remedy string
}

// A Focus is a tolerance, which is raised until it holds a share of the design.
type Focus struct{ Epsilon, Share float64 }

// Score is the standard normal quantile of the paper's a.
func (o Options) Score() float64 { return distuv.UnitNormal.Quantile(o.Quantile) }

// toleranceOfH returns what weights h while the distance has this epsilon.
func (o Options) toleranceOfH(epsilon float64) record.Tolerance {
	own, target := o.Own.Epsilon, o.Target.Epsilon
	switch {
	case own == 0:
	case target == 0:
		epsilon = max(epsilon, own)
	default:
		epsilon = epsilon / target * own
	}
	return record.Tolerance{Kernel: cmp.Or(o.Own.Kernel, o.Target.Kernel), Epsilon: epsilon}
}

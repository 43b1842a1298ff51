package pilot

import (
	"fmt"
	"math"
	"slices"

	"abcdb/sampler/internal/design"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/record"
)

// borrow takes the donor's simulations, if there is a donor, and reports whether
// they make a pilot of the run's own needless.
func (p *Pilot) borrow() (enough bool, err error) {
	state := &p.saved.Pilot
	if state.Borrowed != nil {
		return false, nil // had they been enough, the pilot would be done
	}
	text, streams, ok, err := p.log.Donor()
	if err != nil || !ok {
		return false, err
	}
	var donor checkpoint
	if err := runlog.Decode(text, &donor); err != nil {
		return false, err
	}
	own, err := p.chooseSegments(streams)
	if err != nil {
		return false, err
	}
	state.Borrowed = append(append([]design.Segment{}, donor.Pilot.Borrowed...), own...)
	if p.saved.Learned = donor.Learned; p.mustLearn() {
		state.Borrowed = []design.Segment{} // the donor never measured a distance
	}
	if err := p.restoreDistance(); err != nil {
		return false, err
	}
	d, err := p.readDesign()
	if err != nil {
		return false, err
	}
	lack := p.lackOf(d)
	if lack == "" {
		return true, nil
	}
	return false, p.log.Save(record.Milestone{Notices: []record.Notice{{Topic: "pilot",
		Message: "The earlier run had " + lack + ", so this run paid for a pilot of its own as well. Train from this run next time."}}})
}

// lackOf says what a borrowed design is short of, or "". It settles the
// tolerance if it can.
func (p *Pilot) lackOf(d *design.Design) string {
	o := p.options
	if p.mustLearn() {
		return "not learned its distance yet"
	}
	if o.Quantile != 0 {
		epsilon := d.Quantile(o.Quantile)
		if epsilon == 0 || int64(d.PriorDraws) < o.quantileDraws()/2 {
			return fmt.Sprintf("only %d draws from the prior, too few for epsilon_quantile", d.PriorDraws)
		}
		p.saved.Epsilon = epsilon
	}
	switch within, unscreened := d.Within(p.saved.Epsilon), d.UnscreenedWithin(math.Inf(1)); {
	case o.Goal >= Explore && unscreened < design.EnoughPoints:
		return fmt.Sprintf("only %d simulations that no surrogate had screened", unscreened)
	case o.Goal >= Reach && within < design.EnoughPoints:
		return fmt.Sprintf("only %d simulations within epsilon", within)
	}
	return ""
}

// chooseSegments takes the donor's whole pilot and its prior draws, and from its
// latest sampling as many simulations as a pilot would have.
func (p *Pilot) chooseSegments(streams []record.Stream) (segments []design.Segment, err error) {
	const mostPriorDraws = 20_000
	latest := p.options.Training
	for _, s := range slices.Backward(streams) {
		quota := &latest
		switch {
		case s.Phase == record.PhasePilot:
			quota = new(int64(exec.Unlimited))
		case s.Phase == record.PhaseImport:
			quota = new(max(mostPriorDraws, p.options.Training))
		case s.Phase != record.PhaseSample || s.Rule == "":
			continue
		case s.Kind == record.KindPrior:
			quota = new(max(mostPriorDraws, p.options.Training))
		}
		// Stop at a gap, which a live or resumed donor may fill later.
		var last int64
		err := p.log.Read(s.ID.At(1), s.ID.At(record.MaxIndex), func(r record.Record) bool {
			if *quota == 0 || r.ID.Index() != last+1 {
				return false
			}
			if last++; r.Seed != 0 {
				*quota--
			}
			return s.Simulated > 0
		})
		if err != nil {
			return nil, err
		}
		if last > 0 {
			screened := s.Screen.Kernel != "" || s.Rule == record.RuleWeighted
			segments = append(segments, design.Segment{Last: s.ID.At(last), Prior: s.Kind == record.KindPrior, Screened: screened})
		}
	}
	slices.Reverse(segments)
	return segments, nil
}

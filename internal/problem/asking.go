package problem

import "abcdb/simulators"

// Asking returns a copy whose simulators give other times or expressions than the
// data have, and whose digests say so. It serves no run, and is never stored.
func (p *Problem) Asking(r simulators.Request) *Problem {
	asking := *p
	asking.asked = r
	return &asking
}

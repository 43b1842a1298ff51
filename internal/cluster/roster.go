package cluster

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"

	"abcdb/internal/base/numeric"

	"golang.org/x/sync/semaphore"
	"gonum.org/v1/gonum/stat/combin"
)

// A worker is set aside once chance would give it such a share of the unrepeated
// failures less often than this. A simulator that is flaky everywhere costs none.
const chanceOfUnfairness = 1e-4

// A roster is what a coordinator knows of its workers.
type roster struct {
	link *link

	mu      sync.Mutex
	members map[string]*member
	// calls counts the roll calls, and all sums the members' records.
	calls int64
	all   record
}

// A record counts a worker's successes, and its failures that others did not repeat.
type record struct{ successes, unrepeated int }

type member struct {
	origin
	record
	// present is the last roll call up to which it counts as present.
	present int64
	// lastSuccess is the number of all successes at its latest.
	lastSuccess int
	directJobs  int
	// gone says that it left a direct job unanswered, and has not been heard since.
	gone bool
	// fault says why it was set aside, or is "".
	fault string
	// checking admits one check at a time.
	checking *semaphore.Weighted
}

// update changes a worker's entry, and returns a copy of it.
func (r *roster) update(from origin, change func(*member)) member {
	r.mu.Lock()
	defer r.mu.Unlock()
	m := r.members[from.Name]
	if m == nil {
		m = &member{origin: from, checking: semaphore.NewWeighted(1)}
		r.members[from.Name] = m
	}
	m.Trust = max(m.Trust, from.Trust)
	change(m)
	return *m
}

func (r *roster) look(from origin) member { return r.update(from, func(*member) {}) }

func (r *roster) called() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.calls++
}

// heard takes an answer to the roll call, and reports whether it counts.
func (r *roster) heard(from origin) bool {
	m := r.update(from, func(m *member) { m.present, m.gone = r.calls+1+int64(r.link.ackWait/r.link.beat), false })
	if m.fault != "" || m.Trust > from.Trust {
		r.tell(m) // it has missed the result of its check
	}
	return m.fault == ""
}

func (r *roster) tell(m member) { _ = r.link.nc.Publish(checkResultSubject(m.Name), []byte(m.fault)) }

func (r *roster) pass(from origin) { r.tell(r.look(origin{from.Name, verified})) }

func (r *roster) setAside(from origin, fault string) {
	first := false
	m := r.update(from, func(m *member) { first, m.fault = m.fault == "", cmp.Or(m.fault, fault) })
	if first {
		r.link.say(fmt.Sprintf("warning: the worker %s is set aside, and its jobs go to others: %s", m.Name, fault))
		r.tell(m)
	}
}

func (r *roster) succeeded(from origin) {
	r.update(from, func(m *member) {
		m.successes++
		r.all.successes++
		m.lastSuccess = r.all.successes
	})
}

// countUnrepeated counts a failure that another machine did not repeat.
func (r *roster) countUnrepeated(failure answer) {
	var all record
	m := r.update(failure.from, func(m *member) {
		m.unrepeated++
		r.all.unrepeated++
		all = r.all
	})
	if m.unrepeated == 1 && m.fault == "" {
		r.link.say(fmt.Sprintf("a simulation that failed on the worker %s succeeded elsewhere, which is what counts; it had said: %s", m.Name, excerpt(failure)))
	}
	if m.chanceAmong(all) < chanceOfUnfairness {
		r.setAside(m.origin, fmt.Sprintf("%d simulations that failed on it succeeded elsewhere. Check its installation; the last said: %s", m.unrepeated, excerpt(failure)))
	}
}

// chanceAmong is Fisher's exact test: the chance of at least so many unrepeated
// failures, if they fell on all workers alike.
func (r record) chanceAmong(all record) (chance float64) {
	choose := func(n, k int) float64 { return combin.LogGeneralizedBinomial(float64(n), float64(k)) }
	ours := r.successes + r.unrepeated
	for k := r.unrepeated; k <= min(ours, all.unrepeated); k++ {
		chance += math.Exp(choose(all.unrepeated, k) + choose(all.successes, ours-k) - choose(all.successes+all.unrepeated, ours))
	}
	return chance
}

// available returns up to n workers that are present and have not been asked,
// the most reliable first.
func (r *roster) available(n int, asked []string) []origin {
	r.mu.Lock()
	defer r.mu.Unlock()
	var able []*member
	for _, m := range r.members {
		if m.present > r.calls && !m.gone && m.fault == "" && m.Trust != trusted && !slices.Contains(asked, m.Name) {
			able = append(able, m)
		}
	}
	slices.SortFunc(able, func(a, b *member) int {
		return cmp.Or(
			cmp.Compare(min(a.unrepeated, 1), min(b.unrepeated, 1)),
			cmp.Compare(b.Trust, a.Trust),
			cmp.Compare(a.directJobs, b.directJobs),
			cmp.Compare(b.lastSuccess, a.lastSuccess))
	})
	return numeric.Generate(min(n, len(able)), func(i int) origin { return able[i].origin })
}

package progress

import (
	"fmt"
	"math"
	"strings"
	"time"

	"abcdb/db"
	"abcdb/internal/base/words"
	"abcdb/sampler"
)

// A meter turns successive positions into lines with a rate and the time left.
type meter struct {
	// since is the first sight of the present phase. The work before it may be
	// that of an earlier process.
	since  time.Time
	origin Position
	spent  int64
}

func (m *meter) describe(run db.RunInfo, p Position, now time.Time) string {
	if m.since.IsZero() || p.Phase != m.origin.Phase || p.Unit != m.origin.Unit || p.Done < m.origin.Done {
		m.since, m.origin, m.spent = now, p, run.Spent()
	}
	count := words.Count(p.Done)
	if p.Total > 0 {
		count += "/" + words.Count(p.Total)
	}
	parts := []string{fmt.Sprintf("%s %s %s", p.Phase, count, p.Unit)}
	if p.Stage != "" {
		parts = append(parts, p.Stage)
	}
	seconds := now.Sub(m.since).Seconds()
	rate := float64(p.Done-m.origin.Done) / seconds
	if rate > 0 {
		parts = append(parts, perTime(rate))
	}
	if p.Eff > 0 {
		parts = append(parts, fmt.Sprintf("Eff %.2f", p.Eff))
	}
	left := math.Inf(1)
	if rate > 0 && p.Done < p.Total {
		left = float64(p.Total-p.Done) / rate
	}
	if s := run.Problem.Settings; p.Phase == sampler.PhaseSample {
		// Without a total, a budget is only a bound, and may be far off.
		if spent := run.Spent(); p.Total > 0 && s.MaxSimulations > spent && spent > m.spent {
			left = min(left, float64(s.MaxSimulations-spent)/float64(spent-m.spent)*seconds)
		}
		if s.MaxTime > 0 {
			left = min(left, (s.MaxTime - run.Elapsed).Seconds())
		}
	}
	const century = 3e9
	if left < century {
		parts = append(parts, words.Duration(time.Duration(math.Ceil(max(left, 0)))*time.Second)+" left")
	}
	return strings.Join(parts, ", ")
}

func perTime(perSecond float64) string {
	switch {
	case perSecond >= 10:
		return words.Count(int64(perSecond)) + "/s"
	case perSecond >= 1:
		return fmt.Sprintf("%.1f/s", perSecond)
	case perSecond*60 >= 1:
		return fmt.Sprintf("%.1f/min", perSecond*60)
	}
	return fmt.Sprintf("%.1f/h", perSecond*3600)
}

package chart

import (
	"math"
	"time"

	"abcdb/internal/base/tabular"
)

// dateTicks returns at most that many, at whole hours, days, months or years.
func (a Axis) dateTicks(most int) (ticks []tick) {
	const month, year = 30.4, 365.25
	from, least := tabular.Date(a.Origin, a.Min), (a.Max-a.Min)/float64(most)
	day := time.Date(from.Year(), from.Month(), from.Day(), 0, 0, 0, 0, from.Location())
	newYear := day.AddDate(0, 0, 1-day.YearDay())
	var (
		nth    func(int) time.Time
		layout string
	)
	switch {
	case least <= 0.5 && a.Max-a.Min < 2:
		minutes := firstFrom(least*24*60, 1, 5, 15, 30, 60, 120, 180, 360, 720)
		nth, layout = func(k int) time.Time { return day.Add(time.Duration(k*minutes) * time.Minute) }, "2 Jan 15:04"
	case least <= 14:
		days := firstFrom(least, 1, 2, 4, 7, 14)
		nth, layout = func(k int) time.Time { return day.AddDate(0, 0, 1+k*days) }, time.DateOnly
	case least <= 6*month:
		months := firstFrom(least/month, 1, 2, 3, 6)
		nth, layout = func(k int) time.Time { return newYear.AddDate(0, k*months, 0) }, "Jan 2006"
	default:
		years := int(max(roundAbove(least/year), 1))
		nth, layout = func(k int) time.Time { return newYear.AddDate(k*years-from.Year()%years, 0, 0) }, "2006"
	}
	const mostSteps = 24*60 + 100 // the first tick may lie a day's minutes ahead
	for k := -1; k < mostSteps; k++ {
		days := float64(nth(k).Unix()-a.Origin.Unix()) / (24 * 60 * 60)
		if days > a.Max || len(ticks) > most {
			break
		}
		if days >= a.Min {
			ticks = append(ticks, tick{days, nth(k).Format(layout)})
		}
	}
	return ticks
}

func firstFrom(least float64, steps ...int) int {
	for _, step := range steps {
		if float64(step) >= least {
			return step
		}
	}
	return int(math.Ceil(least))
}

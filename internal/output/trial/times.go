package trial

import (
	"math"
	"strconv"
	"strings"
	"time"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
)

const mostTimes = 1_000_000

// ParseTimes reads FROM:TO:COUNT into that many even times, both ends included.
// With an origin, the ends may be dates.
func ParseTimes(text string, origin time.Time) ([]float64, error) {
	parts := strings.Split(text, ":")
	if len(parts) != 3 {
		return nil, badinput.Errorf("%.80q is not FROM:TO:COUNT, such as 0:30:61", text)
	}
	from, okFrom := parseTime(parts[0], origin)
	to, okTo := parseTime(parts[1], origin)
	count, err := strconv.ParseFloat(strings.TrimSpace(parts[2]), 64)
	switch {
	case !okFrom || !okTo || math.IsInf(to-from, 0):
		return nil, badinput.Errorf("in %.80q, FROM and TO must be finite numbers, or dates such as 2024-01-31 if the data have dates", text)
	case err != nil || count != math.Trunc(count) || count < 1 || count > mostTimes:
		return nil, badinput.Errorf("in %.80q, COUNT must be a whole number from 1 to %d", text, mostTimes)
	case to < from:
		return nil, badinput.Errorf("in %.80q, TO is before FROM", text)
	case (count == 1) != (from == to):
		return nil, badinput.Errorf("in %.80q, both ends are included, so COUNT is 1 exactly if they are equal", text)
	}
	times := make([]float64, int(count))
	for i := range len(times) - 1 {
		times[i] = from + (to-from)*float64(i)/(count-1)
	}
	times[len(times)-1] = to
	return times, nil
}

func parseTime(text string, origin time.Time) (float64, bool) {
	text = strings.TrimSpace(text)
	if date, err := time.Parse(time.DateOnly, text); err == nil && !origin.IsZero() {
		return float64(date.Unix()-origin.Unix()) / (24 * 60 * 60), true
	}
	t, err := strconv.ParseFloat(text, 64)
	return t, err == nil && numeric.Finite(t)
}

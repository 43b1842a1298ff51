package circle

import (
	"math"
	"testing"
)

func TestAnHourOnEachSideOfMidnight(t *testing.T) {
	day, hours := Circle{0, 24}, []float64{23.5, 1.5}
	mean, sd := day.Moments(hours, []float64{1, 1})
	if want := 12 / math.Pi * math.Sqrt(-2*math.Log(math.Cos(math.Pi/12))); math.Abs(mean-0.5) > 1e-12 || math.Abs(sd-want) > 1e-12 {
		t.Errorf("the mean is %v and the sd %v, want 0.5 and %v", mean, sd, want)
	}
	if day.Wrap(-1) != 23 || day.Near(23, 1) != -1 || day.Emptiest(hours) != 12.5 {
		t.Errorf("got %v, %v and %v", day.Wrap(-1), day.Near(23, 1), day.Emptiest(hours))
	}
}

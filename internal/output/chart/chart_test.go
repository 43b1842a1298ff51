package chart

import (
	"encoding/xml"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestTicks(t *testing.T) {
	for want, a := range map[string]Axis{
		"0.8 0.9 1.0 1.1 1.2":                    {Min: 0.8, Max: 1.2},
		"-2 0 2 4":                               {Min: -3, Max: 5},
		"1 2":                                    {Min: 0.5, Max: 2.5, Whole: true},
		"0 500000 1000000":                       {Min: 0, Max: 1.2e6},
		"1.0e-13 1.5e-13 2.0e-13":                {Min: 0.9e-13, Max: 2.2e-13},
		"1000000000.0 1000000000.5 1000000001.0": {Min: 1e9, Max: 1e9 + 1.1},
		"0.5 1 2 5 10":                           {Min: 0.4, Max: 12, Log: true},
		"1e-13 1e-8 0.001 100 1e7":               {Min: 1e-13, Max: 1e9, Log: true},
		"2.8 3.0 3.2":                            Axis{Min: 3, Max: 3}.Padded(0),
		"2024-02-28 2024-03-01 2024-03-03":       {Min: -0.5, Max: 5, Origin: time.Date(2024, 2, 28, 0, 0, 0, 0, time.UTC)},
		"Jan 2024 Apr 2024 Jul 2024 Oct 2024":    {Min: 0, Max: 350, Origin: time.Date(2023, 12, 15, 0, 0, 0, 0, time.UTC)},
		"":                                       {Min: 1, Max: math.NaN()},
	} {
		var labels []string
		for _, tick := range a.ticks(5) {
			labels = append(labels, tick.label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("%+v has the ticks %q, want %q", a, got, want)
		}
	}
}

type picture struct {
	Paths []struct {
		Class string `xml:"class,attr"`
		D     string `xml:"d,attr"`
	} `xml:"svg>path"`
	Texts []string `xml:"text"`
}

func draw(t *testing.T, f Figure) (d picture) {
	t.Helper()
	text, err := f.File()
	if err == nil {
		err = xml.Unmarshal([]byte(text), &d)
	}
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestMarksLieWhereTheyShould(t *testing.T) {
	c := New("", Axis{Min: 1, Max: 100, Log: true, Bare: true}, Axis{Min: -1, Max: 1, Bare: true})
	c.Lines(Ink{}, []Point{{1, -1}, {10, 0.5}, {100, 1e300}})
	c.Dots(Ink{}, []Point{{100, 1}, {101, 0}, {10, math.NaN()}})
	var got []string
	for _, p := range draw(t, c.Alone(108, 200)).Paths {
		got = append(got, p.Class+": "+p.D)
	}
	if want := []string{"line: M0 200L50 50L100 -200", "dots: M100 0h0"}; !slices.Equal(got, want) {
		t.Errorf("the paths are %q, want %q", got, want)
	}
}

func TestTextStaysText(t *testing.T) {
	const name = `</text><a x="&">`
	c := New(name, Axis{Label: name, Max: 1}, Axis{Label: name, Max: 1})
	c.Horizontal(Ink{Name: name}, 0.5, name)
	if found := slices.DeleteFunc(draw(t, c.Alone(400, 400)).Texts, func(s string) bool { return s != name }); len(found) != 5 {
		t.Errorf("the name came through %d times, want 5", len(found))
	}
}

func TestEveryAxisHasAScale(t *testing.T) {
	for _, a := range []Axis{{Min: -4.9, Max: 4.9}, {Min: 0.52, Max: 1.22}, {Min: 1001, Max: 1999}} {
		f := frame{Chart: New("", a, a), Width: 100, Height: 66}
		if x, y := f.xTicks(), f.yTicks(); len(x) < 2 || len(y) < 2 || f.crowded(x) {
			t.Errorf("%g to %g has the ticks %v across, and %v up", a.Min, a.Max, x, y)
		}
	}
}

func TestLegendHasOnlyWhatIsDrawn(t *testing.T) {
	c := New("", Axis{Max: 1}, Axis{Max: 1})
	c.Lines(Ink{Name: "no points"}, nil)
	c.Dots(Ink{Name: "outside"}, []Point{{2, 2}})
	c.Dots(Ink{Name: "data", Opacity: 0.5}, []Point{{0, 0}, {1, 1}})
	c.Horizontal(Ink{}, 0.5, "")
	if keys := Legend(c.Alone(400, 400)); len(keys) != 1 || keys[0].Name() != "data" || keys[0].shape != dots {
		t.Errorf("the keys are %v", keys)
	}
}

// The region that holds a share p of a normal has the area -2π log(1 - p) √det.
func TestContoursOfARidge(t *testing.T) {
	const rho = 0.99
	rng, points := rand.New(rand.NewPCG(1, 2)), make([]Point, 4000)
	for i := range points {
		x := rng.NormFloat64()
		points[i] = Point{x, rho*x + math.Sqrt(1-rho*rho)*rng.NormFloat64()}
	}
	axis, shares := Axis{Min: -4, Max: 4}, []float64{0.5, 0.9}
	for s, curves := range Contours(axis, axis, points, 4000, shares...) {
		area := 0.0
		for _, curve := range curves {
			for k := 1; k < len(curve); k++ {
				area += (curve[k-1].X*curve[k].Y - curve[k].X*curve[k-1].Y) / 2
			}
		}
		if want := -2 * math.Pi * math.Log(1-shares[s]) * math.Sqrt(1-rho*rho); math.Abs(math.Abs(area)/want-1) > 0.1 {
			t.Errorf("the contour of %g has the area %.3f, want %.3f", shares[s], area, want)
		}
	}
}

func TestSmoothingKeepsModesApart(t *testing.T) {
	const sd = 8
	rng, masses := rand.New(rand.NewPCG(1, 2)), make([]float64, 400)
	for i := range 4000 {
		masses[int(100+200*float64(i%2)+sd*rng.NormFloat64())] += 1.0 / 4000
	}
	if peak, want := Smooth(masses, 4000)[100], 0.5/(sd*math.Sqrt(2*math.Pi)); math.Abs(peak/want-1) > 0.2 {
		t.Errorf("a mode has the height %.4f, want %.4f", peak, want)
	}
}

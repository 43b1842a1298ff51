package equations

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"abcdb/sampler/dataset"
	"abcdb/simulators/description"
	"abcdb/simulators/internal/experiment"
	"abcdb/simulators/internal/solve"
)

// withEvents adds doses at known times, and a delayed event that a trigger queues.
func withEvents(s Spec) Spec {
	s.Events = []description.Event{
		{At: []string{"1", "2.25"}, Set: table("x: x + 20")},
		{When: "x < 15", Delay: "0.8", Set: table("x: x + 12")},
		{When: "mod(t, 2) > 1.7", Set: table("x: x + 1")},
	}
	return s
}

// The copy is taken at each time in turn, over a state that has a history of its
// own. The solver then ruins the original, and the copy goes on in its place.
func TestACopyGoesOnAsIfNothingHadStopped(t *testing.T) {
	decay, lagged := scalar("30", "-k * x + sin(t)"), scalar("30", "-k * delay(x, 0.7) / 3")
	births := reacting("30", "x -> @ k * x", "-> x @ 5 + t")
	specs := map[string]Spec{
		"rk45": decay.by(rk45, 0), "stiff": decay.by(stiff, 0), "rk4": decay.by(rk4, 0.1), "euler": decay.by(euler, 0.1),
		"turning stiff": scalar("30", "-(t > 1.2 ? 1e5 : k) * (x - 20 - cos(t))"),
		"delay":         lagged, "stiff delay": lagged.by(stiff, 0), "euler delay": lagged.by(euler, 0.1),
		"diffusion": decay.with(func(s *Spec) { s.Diffusion = table("x: 2") }),
		"gillespie": births, "langevin": births.by(langevin, 0.1),
	}
	for name, spec := range specs {
		t.Run(name, func(t *testing.T) { checkCopies(t, spec) })
		t.Run(name+" with events", func(t *testing.T) { checkCopies(t, withEvents(spec)) })
	}
}

func checkCopies(t *testing.T, spec Spec) {
	times := []float64{0, 0.5, 0.501, 1, 1.5, 2, 2.5, 3, 4, 5}
	m, err := Compile(experiment.Design{Model: description.Model(spec), Parameters: []string{"k"}, Data: dataset.Table{Times: times, Columns: []string{"x"}, Values: times}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	source := rand.NewPCG(0, 0)
	s := m.experiments[0].newSimulation(nil, rand.New(source))
	start := func() *solve.State {
		state := s.solver.NewState()
		if err := cmp.Or(s.begin([]float64{1}), s.prepare(t.Context(), state)); err != nil {
			t.Fatal(err)
		}
		if err := s.solver.Start(state); err != nil {
			t.Fatal(err)
		}
		return state
	}
	advance := func(state *solve.State, count int) (path []float64) {
		for range count {
			if err := s.solver.Advance(t.Context(), state); err != nil {
				t.Fatal(err)
			}
			path = append(path, state.X[0])
		}
		return path
	}
	source.Seed(1, 2)
	want := advance(start(), len(times))
	if math.Abs(want[len(want)-1]-want[0]) < 0.1 {
		t.Fatalf("nothing happens: %v", want)
	}
	for stop := range times {
		other := start()
		advance(other, len(times)-stop)
		source.Seed(1, 2)
		original := start()
		got := advance(original, stop)
		other.Set(original)
		random := *source
		source.Seed(3, 4)
		advance(original, len(times)-stop)
		*source = random
		got = append(got, advance(other, len(times)-stop)...)
		if !slices.Equal(got, want) {
			t.Errorf("from a copy after %d times:\n got %v\nwant %v", stop, got, want)
		}
	}
}

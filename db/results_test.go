package db

import (
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"abcdb/sampler"
)

// amend starts a run in a new file, lets work write to it, and returns the file.
func amend(t *testing.T, p sampler.Problem, o Options, work func(sampler.Archive)) (path string, run RunInfo) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "abc.db")
	d := must(Create(ctx, path, o))
	defer d.Close()
	held := must(d.Start(ctx, NewRun{Problem: p}))
	defer held.Close()
	do(t, held.Amend(ctx, func(_ sampler.Problem, s sampler.Archive) error { work(s); return nil }))
	return path, must(d.Info(ctx, held.ID()))
}

func at(s sampler.Stream, index int) sampler.ID { return sampler.ID(int64(s.ID)<<32 + int64(index)) }

func simulated(id sampler.ID, theta ...float64) sampler.Record {
	nan := math.NaN()
	return sampler.Record{ID: id, Theta: theta, W: nan, Bound: nan, Factor: nan, H: nan, Weight: nan, Acceptance: nan, Distance: nan, Seed: 7}
}

func wantAnswers(t *testing.T, path string, answers map[string]string) {
	t.Helper()
	for query, want := range answers {
		if got := ask(t, path, Query{SQL: query}); got != want {
			t.Errorf("%s: got %s, want %s", query, got, want)
		}
	}
}

func TestRecordsComeBackAsTheyWereStored(t *testing.T) {
	path, run := amend(t, smallProblem(1), Options{}, func(s sampler.Archive) {
		stream := must(s.Open(sampler.Stream{Phase: sampler.PhaseSample, Kind: sampler.KindGeneration, Rule: sampler.RuleExplicit, Power: 0.25, Description: "{}"}))
		impossible, failed := simulated(at(stream, 1), 0.5), simulated(at(stream, 2), 0.75)
		impossible.Outcome, impossible.W, impossible.Bound, impossible.Factor, impossible.Acceptance = sampler.Rejected, 0.1, 0.5, 0.5, 0
		impossible.HasLogLikelihood, impossible.LogLikelihood, impossible.Replica, impossible.Output = true, math.Inf(-1), -3, []float64{1e-300, 2}
		failed.Outcome, failed.Status, failed.Message, failed.Worker, failed.Output = sampler.Failed, sampler.StatusInvalid, "no", "node7", []float64{math.NaN()}
		want := fmt.Sprint([]sampler.Record{impossible, failed})
		do(t, s.Append([]sampler.Record{impossible, failed}))
		var got []sampler.Record
		do(t, s.ReadOutputs(at(stream, 1), at(stream, 9), func(r sampler.Record) bool { got = append(got, r); return true }))
		if fmt.Sprint(got) != want {
			t.Errorf("got  %v\nwant %v", got, want)
		}
		do(t, s.Save(sampler.Milestone{Generation: &sampler.Generation{Stream: stream.ID, Particles: []sampler.ID{impossible.ID}, ESS: 1}}))
	})
	if s := run.Streams[0]; s.Power != 0.25 || s.Description != "{}" || run.Elapsed != 0 {
		t.Errorf("%+v after %v", s, run.Elapsed)
	}
	wantAnswers(t, path, map[string]string{
		`SELECT concat_ws('/', bound_prior, bound_surrogate, bound_accept, log_likelihood < -1e308) FROM proposals`: "0.5/0.25/0.0/1",
		`SELECT group_concat(worker) FROM simulations_1`:                                                            "node7",
		`SELECT concat_ws('/', epsilon, power, (SELECT count(*) FROM states)) FROM generations`:                     "0.25/0",
	})
}

func TestLongRangesAreReadWholeWhileTheVisitorWrites(t *testing.T) {
	const n = 700
	amend(t, smallProblem(1), Options{Journal: JournalDelete}, func(s sampler.Archive) {
		stream := must(s.Open(sampler.Stream{Phase: sampler.PhaseSample, Kind: sampler.KindPrior}))
		var want []sampler.ID
		for i := 1; i <= n; i++ {
			want = append(want, at(stream, 2*i))
			do(t, s.Append([]sampler.Record{simulated(at(stream, 2*i), 0.5)}))
		}
		for range 2 {
			var got []sampler.ID
			do(t, s.Read(want[0], want[n-1], func(r sampler.Record) bool {
				if got = append(got, r.ID); len(got) == 1 {
					do(t, s.Save(sampler.Milestone{Epsilon: 1}))
				}
				return true
			}))
			if !slices.Equal(got, want) {
				t.Errorf("read %d of %d records, or in another order", len(got), n)
			}
			slices.Reverse(want)
		}
	})
}

func TestARecordOfAMissingStreamIsAnError(t *testing.T) {
	_, run := amend(t, smallProblem(1), Options{}, func(s sampler.Archive) {
		stream := must(s.Open(sampler.Stream{Phase: sampler.PhaseSample, Kind: sampler.KindPrior}))
		stray, replacing := simulated(at(stream, 1)+1<<32, 0.5), simulated(at(stream, 2), 0.5)
		replacing.Replaces = stray.ID
		for _, r := range []sampler.Record{stray, replacing} {
			if err := s.Append([]sampler.Record{simulated(at(stream, 1), 0.5), r}); err == nil || !strings.Contains(err.Error(), "no stream 2") {
				t.Errorf("got %v", err)
			}
		}
	})
	if run.Streams[0].Records != 0 {
		t.Errorf("another stream took it: %+v", run.Streams[0])
	}
}

func TestModesGoWithTheirPosterior(t *testing.T) {
	modes := []sampler.Mode{{Mass: 0.75, Mean: []float64{0.5, 1.5}, SD: []float64{0.1, 0.2}}, {Mass: 0.25, Mean: []float64{0.25, 1}, SD: []float64{0.3, 0.4}}}
	for name, c := range map[string]struct {
		then func(list *sampler.Posterior) sampler.Milestone
		want []sampler.Mode
	}{
		"kept":      {func(*sampler.Posterior) sampler.Milestone { return sampler.Milestone{Epsilon: 1} }, modes},
		"replaced":  {func(*sampler.Posterior) sampler.Milestone { return sampler.Milestone{Modes: modes[1:]} }, modes[1:]},
		"outdated":  {func(list *sampler.Posterior) sampler.Milestone { return sampler.Milestone{Posterior: list} }, nil},
		"withdrawn": {func(*sampler.Posterior) sampler.Milestone { return sampler.Milestone{Posterior: &sampler.Posterior{}} }, nil},
	} {
		path, run := amend(t, smallProblem(2), Options{}, func(s sampler.Archive) {
			stream := must(s.Open(sampler.Stream{Phase: sampler.PhaseSample, Kind: sampler.KindCandidates, Draws: sampler.ReadList}))
			do(t, s.Append([]sampler.Record{simulated(at(stream, 1), 0.5, 1.5)}))
			list := &sampler.Posterior{Stream: stream.ID, Members: []sampler.ID{at(stream, 1)}}
			do(t, s.Save(sampler.Milestone{Posterior: list, Modes: modes}))
			do(t, s.Save(c.then(list)))
		})
		if !reflect.DeepEqual(run.Modes, c.want) {
			t.Errorf("%s: got %v", name, run.Modes)
		}
		if name == "kept" {
			wantAnswers(t, path, map[string]string{`SELECT sum(mass * mean) FROM modes NATURAL JOIN mode_parameters WHERE parameter = 'p1'`: "1.375"})
		}
	}
}

func TestAListedPosteriorWithItsResults(t *testing.T) {
	p := smallProblem(1)
	p.Derived = []string{"twice", "odd"}
	checks := []sampler.Check{{Name: "weights", Value: 0.5, Passed: true}, {Name: "fit", Parameter: "p0", Value: 0.001, Message: "It does not fit."}}
	write := func(s sampler.Archive) {
		stream := must(s.Open(sampler.Stream{Phase: sampler.PhaseSample, Kind: sampler.KindCandidates, Draws: sampler.ReadList}))
		a, b, c := simulated(at(stream, 1), 0.25), simulated(at(stream, 2), 0.5), simulated(at(stream, 4), 0.75)
		a.Derived = []float64{0.5, math.NaN()}
		do(t, s.Append([]sampler.Record{a, b, c}))
		do(t, s.Save(sampler.Milestone{Posterior: &sampler.Posterior{Stream: stream.ID, Members: []sampler.ID{b.ID, b.ID, b.ID}}, Checks: []sampler.Check{{Name: "fit"}}}))
		c.Derived = []float64{1.5, 9}
		do(t, s.Save(sampler.Milestone{
			Derived: []sampler.Record{a, c}, Posterior: &sampler.Posterior{Stream: stream.ID, Members: []sampler.ID{c.ID, a.ID}, Weights: []float64{3, 1}},
			Evidence: &sampler.Evidence{Log: -67, SE: 0.1}, Checks: checks,
			Fits: []sampler.Fit{{Role: "networks", Version: 2, Model: []byte{0, 1}, Trained: []sampler.ID{c.ID, a.ID, b.ID}}},
		}))
		if got := must(s.Fit("networks", 2)); !slices.Equal(got, []byte{0, 1}) {
			t.Errorf("the fit is %v", got)
		}
	}
	path, run := amend(t, p, Options{}, write)
	if !slices.Equal(run.Problem.Derived, p.Derived) || !reflect.DeepEqual(run.Evidence, &sampler.Evidence{Log: -67, SE: 0.1}) || !slices.Equal(run.Checks, checks) {
		t.Errorf("got %v, %v, %v", run.Problem.Derived, run.Evidence, run.Checks)
	}
	wantAnswers(t, path, map[string]string{
		`SELECT group_concat(concat_ws(' ', iteration, weight, p0, twice, odd)) FROM posterior_1`: "1 3.0 0.75 1.5 9.0,2 1.0 0.25 0.5",
		`SELECT group_concat(concat_ws(' ', parameter, value)) FROM draws WHERE iteration = 1`:    "p0 0.75,twice 1.5,odd 9.0",
		`SELECT group_concat(simulation_id & 255) FROM fit_simulations`:                           "1,2,4",
		`SELECT n_trained || '/' || json_array_length(trained) FROM fits`:                         "3/2",
	})
	d := must(OpenReadOnly(ctx, path))
	defer d.Close()
	var got string
	do(t, d.Draws(ctx, run, 1, func(draw Draw) error { got += fmt.Sprint(draw.Weight, draw.Theta, draw.Derived); return nil }))
	if want := "3 [0.75] [1.5 9]1 [0.25] [0.5 NaN]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}

	path, run = amend(t, p, Options{}, func(s sampler.Archive) {
		write(s)
		do(t, s.Save(sampler.Milestone{Posterior: &sampler.Posterior{}}))
	})
	if n := ask(t, path, Query{SQL: `SELECT count(*) FROM draws`}); n != "0" || run.Evidence != nil || run.Checks != nil {
		t.Errorf("a withdrawn posterior leaves %s draws, %v and %v", n, run.Evidence, run.Checks)
	}
}

func TestPredictionsAndImportsAreNotSpent(t *testing.T) {
	path, run := amend(t, smallProblem(1), Options{}, func(s sampler.Archive) {
		for phase, seed := range map[sampler.Phase]int32{sampler.PhaseSample: 1, sampler.PhasePredict: 2, sampler.PhaseImport: sampler.UnknownSeed} {
			r := simulated(at(must(s.Open(sampler.Stream{Phase: phase, Kind: sampler.KindPrior})), 1), 0.5)
			r.Seed = seed
			do(t, s.Append([]sampler.Record{r}))
		}
	})
	if run.Spent() != 1 {
		t.Errorf("spent %d", run.Spent())
	}
	wantAnswers(t, path, map[string]string{
		`SELECT n_sim_total FROM efficiency`:                                       "1",
		`SELECT group_concat(concat(phase, seed) ORDER BY phase) FROM simulations`: "import,predict2,sample1",
	})
}

func TestFiveHundredParameters(t *testing.T) {
	const width, n = 500, 130
	p := smallProblem(width)
	p.Derived = []string{"sum"}
	path := filepath.Join(t.TempDir(), "abc.db")
	d := must(Create(ctx, path, Options{}))
	defer d.Close()
	do(t, d.writer.transact(ctx, func(t *transaction) { t.insertRun(NewRun{Problem: p}) }))
	s := newStore(ctx, d, must(d.Info(ctx, 1)), false)
	stream := must(s.Open(sampler.Stream{Phase: sampler.PhaseSample, Kind: sampler.KindPrior, Rule: sampler.RulePlain, Draws: sampler.ReadStates}))
	for i := 1; i <= n; i++ {
		r := simulated(at(stream, i), make([]float64, width)...)
		r.Outcome, r.Theta[width-1] = sampler.Accepted, 2
		do(t, s.Append([]sampler.Record{r}))
	}
	do(t, s.queue.close())
	wantAnswers(t, path, map[string]string{
		`SELECT sum(p499) FROM posterior_1`:                     "260",
		`SELECT sum(p499) FROM proposals_1`:                     "260",
		`SELECT sum(value) FROM draws WHERE parameter = 'p499'`: "260",
	})
}

package protocol

import (
	"context"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
	"unicode/utf8"

	"abcdb/sampler"
	"abcdb/simulators/internal/process"
)

func TestValuesRoundTrip(t *testing.T) {
	bothProtocols(t, func(t *testing.T, mode string) {
		s := startFake(t, mode, "", 0)
		var calls sync.WaitGroup
		for _, theta := range [][]float64{{math.Pi, 1e15}, {-1e-13, -3}, {5e-324, 0}, {math.MaxFloat64, 1e6}} {
			calls.Go(func() {
				result, err := s.Simulate(context.Background(), theta, seedEcho)
				if err != nil || !slices.Equal(result.Output, theta) || result.Elapsed <= 0 {
					t.Errorf("%v: got %+v, %v", theta, result, err)
				}
			})
		}
		calls.Wait()
		for _, theta := range [][]float64{{1}, {1, 0.5}, {math.NaN(), 1}} {
			if _, err := s.Simulate(context.Background(), theta, seedEcho); err == nil {
				t.Errorf("%v was accepted", theta)
			}
		}
	})
}

func TestChatterAndCrashes(t *testing.T) {
	bothProtocols(t, func(t *testing.T, mode string) {
		s := startFake(t, mode, "", 0)
		chatty := expect(t, s, seedChatter, sampler.StatusOK, "ééédone.")
		if !slices.Equal(chatty.Output, []float64{0.5, 2}) || len(chatty.Message) > 3*tailBytes || !utf8.ValidString(chatty.Message) {
			t.Errorf("got %+v", chatty)
		}
		crash := expect(t, s, seedCrash, sampler.StatusError, "exit status 3", "bad \ufffd luck")
		if strings.Contains(crash.Message, "done.") {
			t.Errorf("the message holds an earlier simulation's text: %q", crash.Message)
		}
		expect(t, s, seedEcho, sampler.StatusOK)
	})
}

func TestProcessesAreReused(t *testing.T) {
	s := startFake(t, "jsonl", "", 0)
	if a, b := expect(t, s, seedPID, sampler.StatusOK), expect(t, s, seedPID, sampler.StatusOK); a.Output[0] != b.Output[0] {
		t.Errorf("processes %v and %v", a.Output, b.Output)
	}
}

func TestNextSimulationIsInnocent(t *testing.T) {
	t.Parallel()
	s := startFake(t, "jsonl", "", time.Second)
	for _, seed := range []int32{seedAnswerThenDie, seedAnswerThenDie, seedEcho} {
		expect(t, s, seed, sampler.StatusOK)
	}
	if process.SeesReads {
		expect(t, s, seedAnswerThenHang, sampler.StatusOK)
		expect(t, s, seedEcho, sampler.StatusOK)
	}
}

func TestStartUpIsNotTimed(t *testing.T) {
	t.Parallel()
	expect(t, startFake(t, "slow-start", "", time.Second), seedEcho, sampler.StatusOK)
}

func TestFaultySimulatorsAreExplained(t *testing.T) {
	if !process.SeesReads {
		t.Skip("a first request cannot be told from start-up here")
	}
	t.Parallel()
	for _, c := range []struct {
		mode    string
		timeout time.Duration
		want    string
	}{
		{"broken", 0, "no module named numpy"},
		{"sleep", time.Millisecond, "did not read its first request"},
		{"jsonl", 0, `printed {"id": 7`},
	} {
		s := startFake(t, c.mode, "", c.timeout)
		j := s.transport.(*jsonlTransport)
		j.startUp, j.patience = 50*time.Millisecond, 50*time.Millisecond
		if _, err := s.Simulate(context.Background(), []float64{1, 1}, seedWrongID); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %s", c.mode, err, c.want)
		}
	}
	s := startFake(t, "jsonl", "", time.Second)
	expect(t, s, seedHang, sampler.StatusTimeout, "timeout of 1s", "flush", "stuck")
	expect(t, s, seedWrongID, sampler.StatusTimeout, `printed {"id": 7`)
	expect(t, s, seedEcho, sampler.StatusOK)
}

// BenchmarkOverhead times a simulation that does nothing, so it includes the
// simulator's own reading and printing.
func BenchmarkOverhead(b *testing.B) {
	for _, mode := range []string{"jsonl", "args"} {
		b.Run(mode, func(b *testing.B) {
			s := startFake(b, mode, "", time.Minute)
			expect(b, s, seedEcho, sampler.StatusOK)
			for b.Loop() {
				if result, err := s.Simulate(context.Background(), []float64{math.Pi, 2}, seedEcho); err != nil || len(result.Output) != 2 {
					b.Fatal(result, err)
				}
			}
		})
	}
}

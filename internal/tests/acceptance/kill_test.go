//go:build unix

package acceptance

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"abcdb/internal/tests/testenv"
)

var kills = flag.Int("kills", 14, "how many times TestKilledRunsResumeExactly sends SIGKILL, with -long")

// The first quickWays of waysToRun need no -long.
const quickWays = 2

var waysToRun = []string{
	"--method ejmcmc --set surrogate.design=prior --journal delete",
	"--method oejmcmc --lookahead 3",
	"--method ejasmc --set surrogate.online=accepted --kernel epanechnikov",
	"--method asmc --set distance.scale=mad --epsilon 0.2",
	"--method importance --max-simulations 800",

	"--method ejmcmc",
	"--method ejmcmc --set surrogate.online=all --set surrogate.kind=exact",
	"--method mcmc --set sampler.epsilon_quantile=0.1",
	"--method rejection",
	"--method ejasmc",
	"--method asmc",
	"--method damcmc",
	"--method gpabc",
	"--method ejasmc --set distance.summaries=regression --set distance.draws=300",
}

// kill reports whether the command was still running.
func (d desk) kill(c *exec.Cmd) bool {
	_ = c.Process.Kill()
	_ = c.Wait()
	if c.ProcessState.ExitCode() > 0 {
		d.t.Fatalf("%v failed: %s", c.Args[1:], c.Stderr)
	}
	return !c.ProcessState.Success()
}

func (d desk) hasRun() bool {
	c := d.command("status")
	return c.Run() == nil
}

func TestKilledRunsResumeExactly(t *testing.T) {
	if testing.Short() {
		t.Skip("starts many processes")
	}
	t.Parallel()
	var (
		mu     sync.Mutex
		phases = map[string]int{}
	)
	t.Run("", func(t *testing.T) {
		for i, flags := range waysToRun {
			t.Run(flags, func(t *testing.T) {
				if i >= quickWays {
					testenv.Long(t)
				}
				t.Parallel()
				killed := killAndCompare(t, flags, (*kills+len(waysToRun)-1)/len(waysToRun), rand.New(rand.NewPCG(1, uint64(i))))
				mu.Lock()
				defer mu.Unlock()
				for _, phase := range killed {
					phases[phase]++
				}
			})
		}
	})
	t.Log("kills by phase:", phases)
	for _, phase := range []string{"pilot", "warmup", "sample", "audit"} {
		if testenv.IsLong() && *kills >= 200 && phases[phase] == 0 {
			t.Errorf("no kill came in the phase %s", phase)
		}
	}
}

// killAndCompare returns the phase of each kill that caught the program running.
func killAndCompare(t *testing.T, flags string, kills int, random *rand.Rand) (phases []string) {
	const audit = "audit --quiet --max-simulations 300"
	run, audits := "run problem.toml --quiet "+flags, strings.HasPrefix(flags, "--method ej")
	// Now and then a slow simulation forces a commit, so kills find all kinds of state.
	whole := newDesk(t)
	whole.toyProblem(6*time.Millisecond, 25)
	whole.do(run + " --workers 1")
	sampling := whole.calls()
	if audits {
		whole.do(audit)
	}

	// A kill can come too late, so it may take several runs to get them all in.
	for attempt := 0; len(phases) < kills && attempt < 20; attempt++ {
		d := newDesk(t)
		d.toyProblem(6*time.Millisecond, 25)
		goOn := func() *exec.Cmd {
			if d.hasRun() {
				return d.command("resume --quiet --workers 3")
			}
			return d.command(run + " --workers 3")
		}
		moments := make([]int64, kills-len(phases))
		for i := range moments {
			moments[i] = max(random.Int64N(whole.calls()*11/10)-whole.calls()/10, 0)
		}
		if audits && len(moments) > 1 {
			moments[0] = sampling + (whole.calls()-sampling)/3 // an audit is so short that chance may miss it
		}
		slices.Sort(moments)
		sampled, repeated := false, int64(0)
		for _, moment := range moments {
			c := goOn()
			if moment > sampling {
				if !sampled {
					d.wantExit(0, c)
					repeated = d.calls() - sampling
				}
				c, sampled = d.command(audit+" --workers 3"), true
			}
			d.start(c)
			d.awaitCalls(moment + repeated)
			if moment <= sampling {
				time.Sleep(time.Duration(random.Int64N(int64(20 * time.Millisecond))))
			}
			if !d.kill(c) {
				break
			}
			phase := "start"
			if d.hasRun() {
				d.wantSound()
				phase = d.text(`SELECT coalesce((SELECT phase FROM streams ORDER BY stream_id DESC), 'start')`)
			}
			phases = append(phases, phase)
		}
		d.wantExit(0, goOn())
		if audits && d.number(`SELECT count(*) FROM audits`) == 0 {
			d.do(audit)
		}
		d.wantSound()
		for _, command := range []string{"export", "export --table proposals", "export --table training_points"} {
			if d.number(`SELECT count(*) FROM streams WHERE phase = 'audit'`) > 1 && command != "export" {
				continue // a kill just after an audit's end made the next command a second audit
			}
			if d.do(command) != whole.do(command) {
				t.Errorf("%s differs from that of the unbroken run", command)
			}
		}
		const first = `SELECT coalesce(max(lost_mass || '/' || upper || '/' || n_sim), 'none') FROM audits WHERE audit = 1`
		if got, want := d.text(first), whole.text(first); got != want {
			t.Errorf("the audit gives %s, and the unbroken one %s", got, want)
		}
	}
	if len(phases) < kills {
		t.Errorf("only %d of %d kills came in time", len(phases), kills)
	}
	return phases
}

func TestAKillRepeatsAtMostTwoSlowSimulationsAWorker(t *testing.T) {
	t.Parallel()
	// Resuming checks three stored seeds, and whether two calls disturb each other.
	const workers, checks = 4, 3 + 8
	for _, flags := range []string{"--method rejection --iterations 100", "--method oejmcmc --chains 4 --iterations 30 --set sampler.warmup=0 " +
		"--set sampler.start=[0] --set sampler.proposal=[[1]] --epsilon 3"} {
		run := fmt.Sprintf("run problem.toml --quiet --workers %d %s", workers, flags)
		d, whole := newDesk(t), newDesk(t)
		d.toyProblem(50*time.Millisecond, 1)
		whole.toyProblem(0, 1)
		whole.do(run)
		c := d.start(d.command(run))
		d.awaitCalls(45)
		d.kill(c)
		if status := d.text(`SELECT status FROM runs`); status != "interrupted" {
			t.Errorf("a killed run shows as %s", status)
		}
		lost := d.lost()
		d.do("resume --quiet --workers 8")
		if repeated := d.calls() - whole.calls(); lost > 2*workers || repeated > int64(lost)+checks || d.do("export") != whole.do("export") {
			t.Errorf("%s: %d simulations were lost and %d repeated, or the export differs", flags, lost, repeated)
		}
	}
}

func TestSignalsKeepTheWorkAndSayHowToGoOn(t *testing.T) {
	t.Parallel()
	for signal, status := range map[syscall.Signal]int{syscall.SIGINT: 130, syscall.SIGTERM: 143} {
		d := newDesk(t)
		d.toyProblem(time.Hour, 40) // so each worker soon waits for ever
		c := d.start(d.command("run problem.toml --workers 2"))
		d.awaitCalls(5)
		if _, message := d.wantExit(1, d.command("resume")); !strings.Contains(message, "still running") {
			t.Errorf("a second resume: %s", message)
		}
		if err := c.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		if _, message := d.wantExit(status, c); !strings.Contains(message, "abcdb resume --db abc.db --run 1") {
			t.Errorf("%v: %s", signal, message)
		}
		if lost := d.lost(); lost > 2 ||
			d.text(`SELECT status || (SELECT count(*) FROM simulations WHERE status <> 'ok') FROM runs`) != "interrupted0" {
			t.Errorf("%v: %d simulations are lost, or the run is not interrupted, or has failures", signal, lost)
		}
	}
}

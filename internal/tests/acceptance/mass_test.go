package acceptance

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"abcdb/internal/tests/testenv"
)

func casePath(name string) string {
	return filepath.Join(testenv.Root(), "internal", "tests", "acceptance", "testdata", "cases", name)
}

func (r result) wantEvidence(want, slack float64) {
	r.want("log evidence", r.number(`SELECT log_evidence FROM evidence`), want-slack, want+slack)
}

// The evidences come from closed forms. The first solver gets each of them wrong.
func TestTheSolversErrorStaysOutOfThePosterior(t *testing.T) {
	checksFigures(t)
	for name, evidence := range map[string]float64{"past-zero": 6.38, "molar-units": 224.23, "log-tail": 174.22, "daily-infusion": -7.73} {
		t.Run(name, func(t *testing.T) {
			const quick = "--ess 1000 --set sampler.search=0"
			r := sample(t, quick, casePath(name))
			if r.wantEvidence(evidence, 0.06); r.check("solver") != 1 {
				t.Error("the check fails for the right solution")
			}
			if sample(t, quick+" --set model.solver_version=1", casePath(name)).check("solver") != 0 {
				t.Error("the check passes the first solver")
			}
		})
	}
}

func TestEveryModeIsListedWithItsMass(t *testing.T) {
	checksFigures(t)
	testenv.Long(t)
	six := sample(t, "", casePath("six-peaks"))
	six.wantEvidence(86.89, 0.1)
	six.want("modes of a sixth", six.number(`SELECT count(*) FROM modes WHERE abs(mass - 1.0 / 6) < 0.03`), 6, 6)
	six.wantSound()
	if text := six.do("summary"); !strings.Contains(text, "has 6 modes") || !strings.Contains(text, "Mode 6 holds") {
		t.Errorf("the summary is\n%s", text)
	}
	two := sample(t, "", casePath("two-frequencies"))
	two.wantEvidence(-12.13, 0.1)
	two.want("mass at 0.69", two.number(`SELECT mass FROM modes JOIN mode_parameters USING (mode) WHERE parameter = 'f' AND mean > 0.5`), 0.249, 0.309)
}

func TestFiguresExactOnHierarchies(t *testing.T) {
	checksFigures(t)
	testenv.Long(t)
	for name, evidence := range map[string]float64{"ebola-walk": -94.35, "theophylline": -194.52} {
		t.Run(name, func(t *testing.T) {
			folder := testenv.Shared(t, "models", name)
			d := newDesk(t)
			// The budget may end first, with status 3 and the settled draws.
			run := d.command(fmt.Sprint("run --quiet --seed ", *seed), folder)
			if err := run.Run(); err != nil && run.ProcessState.ExitCode() != 3 {
				t.Fatal(err)
			}
			r := d.result()
			r.want("KS", r.ks(filepath.Join(folder, "posterior.csv")), 0, 0.05)
			r.wantEvidence(evidence, 0.15)
		})
	}
}

package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"abcdb/internal/tests/testenv"
)

func TestMain(m *testing.M) {
	_ = flag.Set("test.parallel", "6") // the tests wait much; the command line still wins
	testscript.Main(m, map[string]func(){"abcdb": main})
}

// smallProblem is small.toml in every scenario, beside small.csv.
const smallProblem = `[model]
builtin = "toy"
observed = "small.csv"

[parameters]
theta = "uniform(-6, 6)"

[sampler]
epsilon = 0.6
seed = 1
chains = 2
warmup = 100
iterations = 200
particles = 64

[surrogate]
training = 400
design = "prior"
`

func writeSmallProblem(dir string) error {
	return errors.Join(
		os.WriteFile(filepath.Join(dir, "small.toml"), []byte(smallProblem), 0o666),
		os.WriteFile(filepath.Join(dir, "small.csv"), []byte("y\n1\n"), 0o666))
}

func TestScripts(t *testing.T) { runScripts(t, "testdata") }

// The folders of testdata are named after a program that their scenarios need.
func TestScriptsWithPrograms(t *testing.T) {
	t.Parallel()
	for _, program := range []string{"bash", "python3", "Rscript"} {
		t.Run(program, func(t *testing.T) {
			testenv.Program(t, program)
			runScripts(t, filepath.Join("testdata", program))
		})
	}
}

func runScripts(t *testing.T, dir string) {
	t.Parallel()
	testscript.Run(t, testscript.Params{
		Dir: dir,
		Setup: func(env *testscript.Env) error {
			env.Setenv("HOME", env.WorkDir)
			env.Setenv("PATH", env.Getenv("PATH")+string(filepath.ListSeparator)+filepath.Join(testenv.Root(), "cmd", "abcdb", "testdata", "bin"))
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return writeSmallProblem(env.WorkDir)
		},
		Condition: func(name string) (bool, error) {
			if name != "long" {
				return false, fmt.Errorf("unknown condition %q", name)
			}
			return testenv.IsLong(), nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "capture": capture},
	})
}

// exits is "exits STATUS PROGRAM ARGS...", which is exec with an exact status.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	status, err := 0, ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

// capture is "capture VARIABLE PATTERN", which keeps the pattern's group in stdout.
func capture(ts *testscript.TestScript, _ bool, args []string) {
	match := regexp.MustCompile("(?m)" + args[1]).FindStringSubmatch(ts.ReadFile("stdout"))
	if match == nil {
		ts.Fatalf("no match for %q in stdout", args[1])
	}
	ts.Setenv(args[0], match[1])
}

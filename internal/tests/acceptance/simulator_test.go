package acceptance

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
)

const simulatorFlag = "-simulate-toy"

// toyProblem makes the test program itself the simulator. One call in every so
// many takes the given time.
func (d desk) toyProblem(pause time.Duration, every int) {
	command := must(json.Marshal([]string{must(os.Executable()), simulatorFlag, pause.String(), strconv.Itoa(every)}))
	d.write("observed.csv", "y\n1\n")
	d.write("problem.toml", fmt.Sprintf(`
[model]
command = %s
protocol = "jsonl"
observed = "observed.csv"
[cheap]
builtin = "toy"
epsilon = 2
[parameters]
theta = "uniform(-6, 6)"
[sampler]
epsilon = 0.6
seed = 1
chains = 2
warmup = 200
iterations = 600
particles = 120
[surrogate]
training = 200
`, command))
}

// seedBytes is the length of a line in the file "calls".
const seedBytes = 11

// serveToy adds the seed to the file "calls" as each simulation starts.
func serveToy(args []string) {
	pause, every := must(time.ParseDuration(args[0])), must(strconv.ParseUint(args[1], 10, 64))
	calls := must(os.OpenFile("calls", os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o644))
	for requests := json.NewDecoder(os.Stdin); ; {
		var request struct {
			ID, Seed uint64
			Theta    struct{ Theta float64 }
		}
		if requests.Decode(&request) != nil {
			return
		}
		must(fmt.Fprintf(calls, "%*d\n", seedBytes-1, request.Seed))
		if request.Seed%every == 0 {
			time.Sleep(pause)
		}
		r := rand.New(rand.NewPCG(request.Seed, 0x9e3779b97f4a7c15))
		fmt.Printf(`{"id": %d, "output": [%v]}`+"\n", request.ID, simulateToy(request.Theta.Theta, r))
	}
}

func simulateToy(theta float64, r *rand.Rand) float64 {
	return theta + []float64{2, -1}[r.IntN(2)] + math.Sqrt(0.6)*r.NormFloat64()
}

func (d desk) calls() int64 {
	info, err := os.Stat(d.path("calls"))
	if err != nil {
		return 0
	}
	return info.Size() / seedBytes
}

// lost counts the simulations that were started and are not stored. A seed that
// is run again, to check the simulator, is no loss.
func (d desk) lost() int {
	stored := strings.Fields(d.do("sql --format csv", "SELECT seed FROM simulations"))
	started := slices.Compact(slices.Sorted(strings.FieldsSeq(string(must(os.ReadFile(d.path("calls")))))))
	return len(slices.DeleteFunc(started, func(seed string) bool { return slices.Contains(stored, seed) }))
}

// awaitCalls returns once the simulator has been called that often in all.
func (d desk) awaitCalls(n int64) {
	d.t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); d.calls() < n; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			d.t.Fatalf("the simulator was called %d times, and not %d", d.calls(), n)
		}
	}
}

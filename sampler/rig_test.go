package sampler_test

import (
	"cmp"
	"context"
	"flag"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/db"
	"abcdb/sampler"
)

func TestMain(m *testing.M) {
	_ = flag.Set("test.parallel", "4") // runs also wait for their commits; the command line still wins
	m.Run()
}

var allMethods = []sampler.Method{
	sampler.EjMCMC, sampler.OejMCMC, sampler.MCMC, sampler.Rejection, sampler.EjASMC,
	sampler.ASMC, sampler.DAMCMC, sampler.GPABC, sampler.Importance,
}

// A trial is one run in a real temporary database.
type trial struct {
	t         testing.TB
	file      *db.DB
	id        int64
	problem   sampler.Problem
	model     sampler.Model
	workers   int
	trainFrom int64
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// newTrial takes pairs of a name and a prior.
func newTrial(t testing.TB, method sampler.Method, distance func(theta []float64, r *rand.Rand) float64, priors ...string) *trial {
	file := must(db.Create(context.Background(), filepath.Join(t.TempDir(), "abc.db"), db.Options{}))
	t.Cleanup(func() { file.Close() })
	x := &trial{t: t, file: file, workers: 2, problem: sampler.Problem{Settings: sampler.Defaults()}}
	x.model = sampler.Model{Simulator: simulatorOf(distance), Cheap: simulatorOf(distance)}
	for pair := range slices.Chunk(priors, 2) {
		x.problem.Parameters = append(x.problem.Parameters, sampler.Parameter{Name: pair[0], Prior: must(sampler.ParsePrior(pair[1]))})
	}
	s := x.settings()
	s.Method, s.Seed, s.KeepOutputs, s.Surrogate.Training = method, 1, sampler.KeepNone, 1000
	if s.Iterations = 5000; method == sampler.Rejection {
		s.Iterations = 20_000
	}
	if method == sampler.Importance {
		s.MaxSimulations = 12_000
	}
	return x
}

func simulatorOf(distance func([]float64, *rand.Rand) float64) sampler.Simulator {
	return sampler.SimulatorFunc(func(_ context.Context, theta []float64, seed int32) ([]float64, error) {
		return []float64{distance(theta, rand.New(rand.NewPCG(uint64(seed), 0x9e3779b97f4a7c15)))}, nil
	})
}

func (x *trial) settings() *sampler.Settings { return &x.problem.Settings }

// sibling is a new run of the same problem in the same file.
func (x *trial) sibling() *trial {
	other := *x
	other.id = 0
	return &other
}

// try starts or resumes the run.
func (x *trial) try(ctx context.Context, limits db.Limits) (sampler.Stop, error) {
	run := x.hold()
	defer run.Close()
	if err := run.Extend(ctx, limits); err != nil {
		return sampler.Stop{}, err
	}
	return run.Sample(ctx, x.model, x.workers)
}

func (x *trial) hold() *db.Run {
	if x.id != 0 {
		return must(x.file.Resume(context.Background(), x.id))
	}
	run := must(x.file.Start(context.Background(), db.NewRun{Problem: x.problem, TrainFrom: x.trainFrom}))
	x.id = run.ID()
	return run
}

// stop runs until the run stops without an error, and checks its decisions.
func (x *trial) stop(limits db.Limits) sampler.Stop {
	x.t.Helper()
	stop, err := x.try(context.Background(), limits)
	if err != nil {
		x.t.Fatal(err)
	}
	if wrong := x.number(`SELECT count(*) FROM proposals WHERE outcome IS NOT CASE
		WHEN w >= bound_prior THEN 'early_prior' WHEN w >= bound_surrogate THEN 'early_surrogate'
		WHEN simulated AND distance IS NULL AND outcome = 'failed' THEN 'failed'
		WHEN w < bound_accept THEN 'accepted' ELSE 'rejected' END`); wrong != 0 {
		x.t.Errorf("SQL derives %v decisions differently", wrong)
	}
	return stop
}

func (x *trial) finish() *trial {
	x.t.Helper()
	if stop := x.stop(db.Limits{}); stop.Short {
		x.t.Fatalf("the run stopped short: %+v", stop)
	}
	return x
}

func (x *trial) audit(simulations int64) sampler.AuditResult {
	run := x.hold()
	defer run.Close()
	return must(run.Audit(context.Background(), x.model, x.workers, simulations))
}

func (x *trial) info() db.RunInfo { return must(x.file.Info(context.Background(), x.id)) }

// number answers a query about this run alone.
func (x *trial) number(query string) (value float64) {
	x.t.Helper()
	rows := must(x.file.Query(context.Background(), db.Query{SQL: query, Run: x.id, OnlyRun: true}))
	defer rows.Close()
	rows.Next()
	if err := cmp.Or(rows.Err(), rows.Scan(&value)); err != nil {
		x.t.Fatalf("%s: %v", query, err)
	}
	return value
}

// A draw leaves out the ids, which differ from run to run.
type draw struct {
	chain  int
	weight float64
	theta  []float64
}

func (x *trial) draws() (all []draw) {
	err := x.file.Draws(context.Background(), x.info(), 1, func(d db.Draw) error {
		all = append(all, draw{d.Chain, d.Weight, slices.Clone(d.Theta)})
		return nil
	})
	if err != nil || len(all) == 0 {
		x.t.Fatalf("%d draws, error %v", len(all), err)
	}
	return all
}

func (x *trial) wantSameDrawsAs(other *trial) {
	x.t.Helper()
	got, want := x.draws(), other.draws()
	if !slices.EqualFunc(got, want, func(a, b draw) bool {
		return a.chain == b.chain && a.weight == b.weight && slices.Equal(a.theta, b.theta)
	}) {
		x.t.Errorf("the %d draws differ from the %d expected", len(got), len(want))
	}
}

// gap is the largest between a parameter's weighted draws and a CDF.
func (x *trial) gap(parameter int, cdf func(float64) float64) (largest float64) {
	all := x.draws()
	slices.SortFunc(all, func(a, b draw) int { return cmp.Compare(a.theta[parameter], b.theta[parameter]) })
	var total, below float64
	for _, d := range all {
		total += d.weight
	}
	for i, d := range all {
		if below += d.weight; i == len(all)-1 || all[i+1].theta[parameter] > d.theta[parameter] {
			largest = max(largest, math.Abs(below/total-cdf(d.theta[parameter])))
		}
	}
	return largest
}

// wantCDF allows the gap that independent draws of this effective number exceed
// once in 5,000 times, and half of what the guard lets a surrogate cut off on
// the two sides.
func (x *trial) wantCDF(parameter int, cdf func(float64) float64, effective float64) {
	x.t.Helper()
	bound := 2.15 / math.Sqrt(effective)
	if s := x.settings(); s.Method == sampler.EjMCMC || s.Method == sampler.EjASMC {
		bound += s.Surrogate.MaxLoss / 2
	}
	if gap := x.gap(parameter, cdf); !(gap < bound) {
		x.t.Errorf("%s is %.4f from its CDF; the bound is %.4f", x.problem.Parameters[parameter].Name, gap, bound)
	}
}

// effective is a low estimate of the effective draws of a trial's default size.
func (x *trial) effective() float64 {
	if x.settings().Method.HasParticles() {
		return float64(x.settings().Particles) / 2
	}
	return 1000
}

// The paper's toy: y is normal about theta + 2 or theta - 1, and 1 is observed.
var toyNoise = distuv.Normal{Sigma: math.Sqrt(0.6)}

func toyDistance(theta []float64, r *rand.Rand) float64 {
	return math.Abs(theta[0] + []float64{2, -1}[r.IntN(2)] + toyNoise.Sigma*r.NormFloat64() - 1)
}

func newToy(t testing.TB, method sampler.Method) *trial {
	x := newTrial(t, method, toyDistance, "theta", "uniform(-6, 6)")
	x.settings().Epsilon = 0.6
	return x
}

// toyLikelihood integrates a kernel of u = Δ/ε over the data.
func toyLikelihood(epsilon float64, kernel func(u float64) float64) func(float64) float64 {
	return func(theta float64) (sum float64) {
		const n = 200
		for i := range n {
			u := 2*(float64(i)+0.5)/n - 1
			y := 1 + u*epsilon
			sum += kernel(math.Abs(u)) * (toyNoise.Prob(y-theta-2) + toyNoise.Prob(y-theta+1))
		}
		return sum
	}
}

func flat(float64) float64 { return 1 }

func toyCDF() func(float64) float64 { return cdfOf(toyLikelihood(0.6, flat), -6, 6) }

// cdfOf integrates a density that need not be normalised.
func cdfOf(density func(float64) float64, lower, upper float64) func(float64) float64 {
	const n = 2000
	width, sums := (upper-lower)/n, make([]float64, n+2)
	for i := range n {
		sums[i+1] = sums[i] + density(lower+(float64(i)+0.5)*width)
	}
	return func(x float64) float64 {
		whole, part := math.Modf(min(max((x-lower)/width, 0), n))
		return (sums[int(whole)]*(1-part) + sums[int(whole)+1]*part) / sums[n]
	}
}

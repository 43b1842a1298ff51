package acceptance

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/internal/tests/testenv"
)

func TestAnUnreliableSimulatorGivesTheRightPosterior(t *testing.T) {
	testenv.Long(t)
	checksFigures(t)
	d := newDesk(t)
	d.write("problem.toml", `
[model]
command = ['`+testenv.Python(t)+`', "-S", "sim.py"]
protocol = "jsonl"
timeout = "1s"
[parameters]
mu = "normal(0, 1)"
[sampler]
method = "ejasmc"
epsilon = 0.5
particles = 400
seed = 1
[surrogate]
training = 400
`)
	d.write("sim.py", `
import json, os, random, sys, time
for line in sys.stdin:
    request = json.loads(line)
    rng = random.Random(request["seed"])
    print("solving", request)
    print("a warning", file=sys.stderr)
    fate = rng.random()
    if fate < 0.05:
        os._exit(3)
    if fate < 0.053:
        time.sleep(3600)
    distance = float("nan") if fate < 0.08 else abs(rng.gauss(request["theta"]["mu"], 0.5) - 1)
    print(json.dumps({"id": request["id"], "distance": distance}), flush=True)
`)
	d.do("run problem.toml --quiet --workers 8")
	if kinds := d.text(`SELECT group_concat(status, '/') FROM (SELECT DISTINCT status FROM simulations ORDER BY 1)`); kinds != "error/invalid/ok/timeout" {
		t.Errorf("the simulations ended as %s", kinds)
	}
	r, noise := d.result(), distuv.Normal{Sigma: 0.5}
	var grid, cdf []float64
	total := 0.0
	for mu := -4.0; mu < 4; mu += 0.002 {
		total += distuv.UnitNormal.Prob(mu) * (noise.CDF(1.5-mu) - noise.CDF(0.5-mu))
		grid, cdf = append(grid, mu), append(cdf, total)
	}
	marginal, gap := r.sample.Marginal(0), 0.0
	for i, mu := range grid {
		gap = max(gap, math.Abs(marginal.Below(mu)-cdf[i]/total))
	}
	r.want("KS", gap, 0, 2.15/math.Sqrt(r.ess))
}

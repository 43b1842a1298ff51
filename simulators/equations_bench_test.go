//go:build unix

package simulators

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"abcdb/internal/tests/testenv"
	"abcdb/sampler"
)

// race times a simulator beside lsoda at the loosest tolerance that is as accurate.
func (d deSolve) race(b *testing.B, p stiffProblem, s sampler.Simulator, theta ...float64) {
	accuracy := largestError(solution(b, s, theta...), d.run(b, p))
	lsoda := d.run(b, p, fmt.Sprint(accuracy))
	seconds := testenv.CPUSeconds(b, func() { solution(b, s, theta...) })
	b.ReportMetric(accuracy*1e6, "error-ppm")
	b.ReportMetric(lsoda[1]*1e9, "lsoda-ns")
	b.ReportMetric(seconds/lsoda[1], "x-lsoda")
}

func BenchmarkStiff(b *testing.B) {
	d := newDeSolve(b)
	for _, p := range stiffProblems {
		for _, solver := range []string{"stiff", "auto"} {
			b.Run(p.name+"/"+solver, func(b *testing.B) { d.race(b, p, p.simulator(b, solver, 1e-6)) })
		}
	}
}

// chain has species that turn into their neighbours at rates from 1 to 10,000,
// and are lost in pairs.
func chain(species int) stiffProblem {
	p := stiffProblem{initial: slices.Repeat([]float64{1}, species), times: []float64{1, 10, 100}}
	flow := func(i int) string {
		if i == 0 || i == species {
			return "0"
		}
		return fmt.Sprintf("1e%d * (y%d - 0.9*y%d)", i%5, i, i+1)
	}
	for i := range species {
		p.rates = append(p.rates, fmt.Sprintf("%s - %s - 0.1*y%d^2", flow(i), flow(i+1), i+1))
	}
	return p
}

func BenchmarkChain(b *testing.B) {
	for _, species := range []int{50, 500} {
		b.Run(fmt.Sprint(species), func(b *testing.B) {
			s := chain(species).simulator(b, "", 1e-6)
			testenv.CPUSeconds(b, func() { solution(b, s) })
		})
	}
}

// BenchmarkBoehm solves a model of the PEtab benchmark collection from its SBML.
func BenchmarkBoehm(b *testing.B) {
	content, err := os.ReadFile(testenv.SharedData(b, "../petab/models/Boehm_JProteomeRes2014/model_Boehm_JProteomeRes2014.xml"))
	if err != nil {
		b.Fatal(err)
	}
	model, err := ReadSBML("Boehm", content)
	if err != nil {
		b.Fatal(err)
	}
	p := stiffProblem{
		name: "boehm", initial: []float64{207.6 * 0.693, 207.6 - 207.6*0.693, 0, 0, 0, 0, 0, 0},
		times: []float64{2.5, 5, 10, 15, 20, 30, 40, 50, 60, 80, 100, 120, 160, 200, 240},
	}
	spec := EquationSpec{SBML: model}
	for _, id := range strings.Fields("STAT5A STAT5B pApB pApA pBpB nucpApB nucpApA nucpBpB") {
		spec.Observe = append(spec.Observe, Definition{Name: id, Expression: id})
	}
	s := observedAt(b, spec, strings.Fields("Epo_degradation_BaF3 k_exp_hetero k_exp_homo k_imp_hetero k_imp_homo k_phos"), p.times)
	newDeSolve(b).race(b, p, s, 0.026982514033029, 1.00067973851508e-5, 0.006170228086381, 0.0163679184468, 97749.3794024716, 15766.5070195731)
}

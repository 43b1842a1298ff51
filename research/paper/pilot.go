package main

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"abcdb/internal/input/problem"
	"abcdb/internal/output/runsql"
	"abcdb/sampler"
)

// sharePilot runs a pilot for rival methods to train on, and returns its id. It
// fixes the problem's tolerance, and its proposal: a multiple of the covariance
// of the pilot's points within reach times that tolerance.
func (l *lab) sharePilot(ctx context.Context, group string, p *problem.Problem, reach, multiple float64) (int64, error) {
	short := *p
	short.Settings.Iterations = 1
	pilot, err := l.sample(ctx, group, variant{slug: "pilot", method: sampler.OejMCMC}, short, 0)
	if err != nil {
		return 0, err
	}
	covariance, err := l.pilotCovariance(ctx, pilot, reach*pilot.Epsilon)
	if err != nil {
		return 0, err
	}
	covariance.ScaleSym(multiple, covariance)
	s := &p.Settings
	s.Epsilon, s.EpsilonQuantile, s.Proposal = pilot.Epsilon, 0, nil
	for i := range p.Parameters {
		s.Proposal = append(s.Proposal, mat.Row(nil, i, covariance))
	}
	return pilot.ID, nil
}

// pilotCovariance is on the sampling scale.
func (l *lab) pilotCovariance(ctx context.Context, pilot *result, within float64) (*mat.SymDense, error) {
	parameters := pilot.Problem.Parameters
	fields := func(theta *[]float64) []any { return runsql.WithTheta(theta, len(parameters)) }
	thetas, err := runsql.All(ctx, l.db, pilot.ID, fields,
		"SELECT "+runsql.ThetaColumns(len(parameters))+" FROM simulations WHERE phase = 'pilot' AND distance < ? ORDER BY simulation_id", within)
	if err != nil {
		return nil, err
	}
	if len(thetas) <= len(parameters) {
		return nil, fmt.Errorf("run %s has only %d simulations within %.4g, too few to shape a proposal", pilot.Name, len(thetas), within)
	}
	points := mat.NewDense(len(thetas), len(parameters), nil)
	points.Apply(func(row, i int, _ float64) float64 {
		if parameters[i].Prior.LogScale() {
			return math.Log(thetas[row][i])
		}
		return thetas[row][i]
	}, points)
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, points, nil)
	return &covariance, nil
}

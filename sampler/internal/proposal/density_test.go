package proposal

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/prior/priortest"
	"abcdb/sampler/record"
)

// A bump is a component, written out.
type bump struct {
	weight           float64
	mean, covariance []float64
}

var bumps = []bump{
	{0.5, []float64{-1, 0.5}, []float64{0.4, 0.3, 0.3, 0.6}},
	{0.2, []float64{1, 2.5}, []float64{0.3, -0.2, -0.2, 0.3}},
	{0.3, []float64{0.5, 1}, []float64{0.1, 0, 0, 0.2}},
}

func (b bump) scaled(factor float64) *mat.SymDense {
	var s mat.SymDense
	s.ScaleSym(factor, mat.NewSymDense(2, b.covariance))
	return &s
}

func threeBumps() *Mixture {
	m := &Mixture{Within: Cholesky{{0.8}, {0.3, 0.9}}}
	for _, b := range bumps {
		m.Components = append(m.Components, newComponent(b.weight, b.mean, b.scaled(1)))
	}
	return m
}

func realAndInteger(t *testing.T) *prior.Space {
	return priortest.Space(t, "normal(0, 1)", "integer(0, 3)")
}

func TestDensitiesHaveTheirClosedForms(t *testing.T) {
	z, scratch, m := []float64{0.2, 1.4}, make([]float64, 2), threeBumps()
	normals := func(variances float64, z ...float64) (sum float64) {
		for _, b := range bumps {
			normal, _ := distmv.NewNormal(b.mean, b.scaled(variances), nil)
			sum += b.weight * normal.Prob(z)
		}
		return sum
	}
	students := 0.0
	for _, b := range bumps {
		student, _ := distmv.NewStudentsT(b.mean, b.scaled(1), 8, nil)
		students += b.weight * student.Prob(z)
	}
	for name, c := range map[string]struct{ logDensity, want float64 }{
		"plain":     {m.LogDensity(z, scratch), normals(1, z...)},
		"widened":   {m.Widened(3).LogDensity(z, scratch), normals(3, z...)},
		"scaled":    {m.Scaled(2).LogDensity(z, scratch), normals(4, z...)},
		"shifted":   {m.Shifted(2, []float64{0.1, 0.2}).LogDensity(z, scratch), normals(1, 0, 1)},
		"with":      {m.With(m.Scaled(2), 0.1).LogDensity(z, scratch), 0.9*normals(1, z...) + 0.1*normals(4, z...)},
		"defensive": {NewDefensive(m, realAndInteger(t), 0.3).LogDensity(z, math.Log(0.07), scratch), 0.3*0.07 + 0.7*students},
	} {
		if got := math.Exp(c.logDensity); !(math.Abs(got/c.want-1) < 1e-12) {
			t.Errorf("%s: the density is %v, want %v", name, got, c.want)
		}
	}
}

// wantChiSquared allows what chance exceeds once in 10,000 times.
func wantChiSquared(t *testing.T, what string, sum float64, terms int) {
	t.Helper()
	if bound := (distuv.ChiSquared{K: float64(terms)}).Quantile(1 - 1e-4); !(sum < bound) {
		t.Errorf("%s: chi squared is %.0f, and the bound %.0f", what, sum, bound)
	}
}

// The cells are squares of side 1/2, so two of them share each integer's interval.
func TestDrawsFillTheCellsAsTheDensitySays(t *testing.T) {
	const n, side, across, parts = 100_000, 0.5, 10, 10
	s, corner := realAndInteger(t), [2]float64{-2.5, -1}
	q, p := NewDefensive(threeBumps(), s, 0.3), NewProposer(1, s)
	counts := map[[2]float64]float64{}
	for id := range record.ID(n) {
		p.Draw(id, q)
		counts[[2]float64{math.Floor((p.Z[0] - corner[0]) / side), math.Floor((p.Z[1] - corner[1]) / side)}]++
	}
	sum := 0.0
	for cell := range across * across {
		i, j, expected := float64(cell/across), float64(cell%across), 0.0
		for part := range parts * parts {
			z := []float64{corner[0] + side*(i+(float64(part/parts)+0.5)/parts), corner[1] + side*(j+(float64(part%parts)+0.5)/parts)}
			expected += n * square(side/parts) * math.Exp(q.LogDensity(z, s.LogDensity(s.Natural(z)), s.Vector()))
		}
		sum += square(counts[[2]float64{i, j}]-expected) / expected
	}
	wantChiSquared(t, "the counts", sum, across*across)
}

// From draws of the prior, as many accepted moves must go from one cell to another
// as come back.
func TestMovesKeepDetailedBalance(t *testing.T) {
	const n, cells = 100_000, 16
	s, m := realAndInteger(t), threeBumps()
	cell := func(theta []float64) int { return 4*int(min(max(theta[0]+2, 0), 3)) + int(theta[1]) }
	for name, moves := range map[string]*Moves{
		"walk":      {Walk: m.Within, Scales: []float64{1, 2}},
		"evolution": {Population: [][]float64{{0, 0}, {1, 2}, {-1, 1}, {2, 3}}, Scales: []float64{0.5}},
		"jumps":     {Jumps: NewDefensive(m, s, 0.05), JumpShare: 1},
	} {
		var flows [cells][cells]float64
		random, p := exec.Address(2).Random(), NewProposer(1, s)
		for id := range record.ID(n) {
			start := record.Record{Theta: s.Draw(random.Rand)}
			from := OriginAt(&start, s)
			if r, ratio := p.Propose(id, &from, moves); r.W < ratio {
				flows[cell(start.Theta)][cell(r.Theta)]++
			}
		}
		sum, terms := 0.0, 0
		for i := range cells {
			for j := range i {
				if both := flows[i][j] + flows[j][i]; both > 0 {
					sum, terms = sum+square(flows[i][j]-flows[j][i])/both, terms+1
				}
			}
		}
		wantChiSquared(t, name, sum, terms)
	}
}

func TestTheRatioOfAWalkIsThatOfThePrior(t *testing.T) {
	s := priortest.Space(t, "lognormal(0, 1)")
	from := OriginAt(&record.Record{Theta: []float64{math.E}}, s)
	r, ratio := NewProposer(1, s).Propose(1, &from, &Moves{Walk: Cholesky{{1}}, Scales: []float64{1}})
	if want := distuv.UnitNormal.Prob(math.Log(r.Theta[0])) / distuv.UnitNormal.Prob(1); !(math.Abs(ratio/want-1) < 1e-12) {
		t.Errorf("the ratio at %v is %v, want %v", r.Theta, ratio, want)
	}
}

func square(x float64) float64 { return x * x }

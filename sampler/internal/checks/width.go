package checks

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"abcdb/sampler/record"
)

const (
	// tooWide is the factor from which the check fails. Posteriors that are right give up to 1.1.
	tooWide = 1.25
	// leastAccepted is the fewest simulations from which the check is made.
	leastAccepted = 60
)

// Accepted is some of an ABC run's distinct accepted simulations, with related
// ones side by side.
type Accepted struct {
	// Z is on the sampling scale.
	Z, Outputs [][]float64
	Weights    []float64
	// Noiseless says that the outputs follow from the parameters alone.
	Noiseless bool
}

// Width bounds from below how many times too wide an ABC posterior is in each
// parameter: its sd over that which is left after a regression on the outputs.
// If the tolerance cost nothing, they would say no more about it. Only the worst
// parameter has a message, which ends with the remedy.
func Width(a Accepted, names []string, remedy string) (checks []record.Check) {
	if len(a.Z) < leastAccepted {
		return nil
	}
	x, y := regressors(a.Outputs), mat.NewDense(len(a.Z), len(names), slices.Concat(a.Z...))
	for k := range names {
		y.SetCol(k, standardise(mat.Col(nil, k, y), a.Weights))
	}
	total := floats.Sum(a.Weights)
	for i, w := range a.Weights {
		floats.Scale(math.Sqrt(w*float64(len(a.Z))/total), x.RawRowView(i))
		floats.Scale(math.Sqrt(w*float64(len(a.Z))/total), y.RawRowView(i))
	}
	for k, left := range crossValidate(x, y) {
		if squares := mat.Dot(y.ColView(k), y.ColView(k)); squares > 0 {
			factor := max(1, min(math.Sqrt(squares/left), 1000))
			checks = append(checks, record.Check{Name: "width", Parameter: names[k], Value: factor, Passed: factor < tooWide})
		}
	}
	if len(checks) == 0 {
		return nil
	}
	worst := &checks[slices.Index(checks, slices.MaxFunc(checks, func(a, b record.Check) int { return cmp.Compare(a.Value, b.Value) }))]
	switch {
	case worst.Passed:
	case a.Noiseless:
		// Such outputs give the parameters away, whatever the data allow, and leave no likelihood to learn.
		worst.Message = "The model has no noise, so the tolerance alone sets the posterior's width. " +
			"Say how the data scatter, under [model.noise] or for equations in [model.observe], and run it with --method exact"
	default:
		worst.Message = fmt.Sprintf("The posterior of %s is at least %.1f times as wide as the data allow, which is the price of the tolerance. %s",
			worst.Parameter, worst.Value, remedy)
	}
	return checks
}

// standardise gives zeros for values that are all the same.
func standardise(v, weights []float64) []float64 {
	mean, sd := stat.PopMeanStdDev(v, weights)
	if floats.Min(v) == floats.Max(v) || !(sd > 0 && sd < math.MaxFloat64) {
		clear(v)
		return v
	}
	floats.AddConst(-mean, v)
	floats.Scale(1/sd, v)
	return v
}

// regressors are 1, and the outputs and their ranks.
func regressors(outputs [][]float64) *mat.Dense {
	n, size := len(outputs), len(outputs[0])
	x := mat.NewDense(n, 1+2*size, nil)
	x.SetCol(2*size, slices.Repeat([]float64{1}, n))
	values, ranks, sorted := make([]float64, n), make([]float64, n), make([]float64, n)
	for j := range size {
		for i := range values {
			values[i] = outputs[i][j]
		}
		copy(sorted, values)
		slices.Sort(sorted)
		for i, v := range values {
			rank, _ := slices.BinarySearch(sorted, v)
			ranks[i] = float64(rank)
			// One outlier in a held-out block would hide all that the rest show.
			values[i] = max(sorted[n/200], min(v, sorted[n-1-n/200]))
		}
		x.SetCol(j, standardise(values, nil))
		x.SetCol(size+j, standardise(ranks, nil))
	}
	return x
}

// crossValidate gives each column of y its least sum of squared errors in ridge
// regression on x, over several penalties, when blocks of rows are held out.
func crossValidate(x, y *mat.Dense) []float64 {
	const blocks = 5
	n, p := x.Dims()
	_, d := y.Dims()
	type block struct {
		x, y        mat.Matrix
		gram, cross mat.Dense
	}
	var parts [blocks]block
	gram, cross := mat.NewDense(p, p, nil), mat.NewDense(p, d, nil)
	for b := range parts {
		part, from, to := &parts[b], b*n/blocks, (b+1)*n/blocks
		part.x, part.y = x.Slice(from, to, 0, p), y.Slice(from, to, 0, d)
		part.gram.Mul(part.x.T(), part.x)
		part.cross.Mul(part.x.T(), part.y)
		gram.Add(gram, &part.gram)
		cross.Add(cross, &part.cross)
	}
	least := slices.Repeat([]float64{math.Inf(1)}, d)
	var (
		rest, target, slopes mat.Dense
		c                    mat.Cholesky
	)
	for _, penalty := range []float64{1e-4, 1e-2, 0.1, 1} {
		squares := make([]float64, d)
		for b := range parts {
			var errs mat.Dense
			rest.Sub(gram, &parts[b].gram)
			target.Sub(cross, &parts[b].cross)
			for j := range p {
				rest.Set(j, j, rest.At(j, j)+penalty*float64(n))
			}
			if !c.Factorize(mat.NewSymDense(p, rest.RawMatrix().Data)) || c.SolveTo(&slopes, &target) != nil {
				floats.AddConst(math.Inf(1), squares)
				break
			}
			errs.Mul(parts[b].x, &slopes)
			errs.Sub(&errs, parts[b].y)
			for k := range d {
				squares[k] += mat.Dot(errs.ColView(k), errs.ColView(k))
			}
		}
		for k := range d {
			least[k] = min(least[k], squares[k])
		}
	}
	return least
}

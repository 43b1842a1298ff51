package simulators

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/tabular"
	"abcdb/sampler"
)

// A sorter turns unordered data into values that can be compared one by one: the
// sorted values of each sample along each of some directions. Their root mean
// square difference is the Wasserstein distance, or with several columns the
// sliced one (Bonneel, Rabin, Peyré and Pfister, 2015).
type sorter struct {
	plain  *plainDistance
	slices []slice
	// most bounds the values that one slice gives, and length is their total.
	most, length int
}

// A slice projects some rows, given by where they begin, on a direction.
type slice struct {
	rows    []int
	columns []int
	weights []float64
}

// Stored distances depend on these.
const (
	obliqueDirections = 32
	// learnedQuantiles keeps the memory of learning from many slices small.
	learnedQuantiles = 64
)

// newSorter slices along each column, and obliquely through the rows that have
// no gap. With standardised, each column counts alike in an oblique direction.
func newSorter(plain *plainDistance, data Observed, learned, standardised bool) *sorter {
	s, n := &sorter{plain: plain, most: math.MaxInt}, len(data.Columns)
	if learned && n > 1 {
		s.most = learnedQuantiles
	}
	// The order of the file's columns does not count.
	columns := numeric.Indices(n)
	slices.SortStableFunc(columns, func(a, b int) int {
		return strings.Compare(strings.ToLower(data.Columns[a]), strings.ToLower(data.Columns[b]))
	})
	oblique, observed := directions(n), plain.byColumn()
	for i, j := range columns {
		if sd := stat.StdDev(observed[j], nil); standardised && sd > 0 {
			for _, weights := range oblique {
				weights[i] /= sd
			}
		}
	}
	for _, rows := range samples(data) {
		add := func(columns []int, directions ...[]float64) {
			whole := slices.DeleteFunc(slices.Clone(rows), func(row int) bool {
				return slices.ContainsFunc(columns, func(j int) bool { return math.IsNaN(data.Values[row+j]) })
			})
			for _, weights := range directions {
				s.slices = append(s.slices, slice{whole, columns, weights})
				s.length += min(len(whole), s.most)
			}
		}
		for i := range columns {
			add(columns[i:i+1], []float64{1})
		}
		add(columns, oblique...)
	}
	return s
}

// samples returns where each row of each sample begins. A sample is a condition,
// or one of its times if these have replicates.
func samples(data Observed) (all [][]int) {
	for _, g := range tabular.Groups(data) {
		var starts []int
		var byTime [][]int
		index := map[float64]int{}
		for _, row := range g.Rows {
			start := row * len(data.Columns)
			starts = append(starts, start)
			if row >= len(data.Times) {
				continue
			}
			at, seen := index[data.Times[row]]
			if !seen {
				at = len(byTime)
				index[data.Times[row]], byTime = at, append(byTime, nil)
			}
			byTime[at] = append(byTime[at], start)
		}
		if !tabular.HasReplicates(len(byTime), len(starts)) {
			byTime = [][]int{starts}
		}
		all = append(all, byTime...)
	}
	return all
}

// directions returns unit vectors besides the axes: evenly spaced in the plane,
// and beyond it the same random ones every time.
func directions(dimensions int) (all [][]float64) {
	const angles = 16
	random := rand.New(rand.NewPCG(1, 1))
	for i := 1; dimensions == 2 && i < angles; i++ {
		if sin, cos := math.Sincos(math.Pi * float64(i) / angles); 2*i != angles {
			all = append(all, []float64{cos, sin})
		}
	}
	for dimensions > 2 && len(all) < obliqueDirections {
		v := numeric.Generate(dimensions, func(j int) float64 { return random.NormFloat64() })
		all = append(all, floats.ScaleTo(v, 1/floats.Norm(v, 2), v))
	}
	return all
}

func (s *sorter) sort(output []float64) []float64 {
	if s.plain.log {
		output = slices.Clone(output)
		for i, v := range output {
			output[i] = s.plain.transform(v)
		}
	}
	sorted, along := make([]float64, 0, s.length), []float64(nil)
	for _, slice := range s.slices {
		along = slices.Grow(along[:0], len(slice.rows))
		for _, row := range slice.rows {
			sum := 0.0
			for i, j := range slice.columns {
				sum += slice.weights[i] * output[row+j]
			}
			along = append(along, sum)
		}
		slices.Sort(along)
		if len(along) <= s.most {
			sorted = append(sorted, along...)
			continue
		}
		for i := range s.most {
			sorted = append(sorted, stat.Mean(along[i*len(along)/s.most:(i+1)*len(along)/s.most], nil))
		}
	}
	return sorted
}

type sampleDistance struct {
	sorter *sorter
	inner  sampler.Distance
}

func (d sampleDistance) Size() int { return d.sorter.plain.size }

func (d sampleDistance) From(output []float64) float64 { return d.inner.From(d.sorter.sort(output)) }

type learnedSampleDistance struct {
	sampleDistance
	learned *learnedDistance
}

func (d learnedSampleDistance) Draws() int { return d.learned.Draws() }

func (d learnedSampleDistance) Restore(learned []byte) error { return d.learned.Restore(learned) }

func (d learnedSampleDistance) Learn(theta, outputs [][]float64) ([]byte, error) {
	learned, _, err := d.LearnLeavingOut(theta, outputs)
	return learned, err
}

func (d learnedSampleDistance) LearnLeavingOut(theta, outputs [][]float64) ([]byte, []float64, error) {
	if err := checkDraws(theta, outputs, d.Size()); err != nil {
		return nil, nil, err
	}
	sorted := numeric.Map(outputs, d.sorter.sort)
	return d.learned.LearnLeavingOut(theta, sorted)
}

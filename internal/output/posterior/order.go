package posterior

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// An ordered is a variable's values, with the indices of those that are numbers in
// ascending order of value. One sort then serves every figure.
type ordered struct {
	values []float64
	order  []int32
}

func orderOf(values []float64) ordered {
	order := make([]int32, 0, len(values))
	for i, value := range values {
		if !math.IsNaN(value) {
			order = append(order, int32(i))
		}
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(values[a], values[b]) })
	return ordered{values, order}
}

func (o ordered) isWhole() bool { return len(o.order) == len(o.values) }

// fold returns the distances from a centre, ordered by walking outwards.
func (o ordered) fold(centre float64) ordered {
	n := len(o.order)
	folded := ordered{make([]float64, len(o.values)), make([]int32, 0, n)}
	for i, value := range o.values {
		if value != centre { // both may be infinite
			folded.values[i] = math.Abs(value - centre)
		}
	}
	up := sort.Search(n, func(k int) bool { return o.values[o.order[k]] >= centre })
	for down := up - 1; down >= 0 || up < n; {
		if up == n || down >= 0 && folded.values[o.order[down]] <= folded.values[o.order[up]] {
			folded.order, down = append(folded.order, o.order[down]), down-1
		} else {
			folded.order, up = append(folded.order, o.order[up]), up+1
		}
	}
	return folded
}

// ties yields each distinct value's indices, in ascending order of value.
func (o ordered) ties(yield func([]int32) bool) {
	for from, to := 0, 1; from < len(o.order); from, to = to, to+1 {
		for to < len(o.order) && o.values[o.order[to]] == o.values[o.order[from]] {
			to++
		}
		if !yield(o.order[from:to]) {
			return
		}
	}
}

func sumAt(weights []float64, indices []int32) (sum float64) {
	for _, i := range indices {
		sum += weights[i]
	}
	return sum
}

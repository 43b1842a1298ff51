package solve

import (
	"fmt"
	"slices"

	"golang.org/x/tools/container/intsets"

	"abcdb/internal/base/numeric"
)

// The limits of a factorization.
const (
	maxStates  = 10_000
	maxEntries = 4_000_000
)

// An Entry is a place in a matrix.
type Entry = struct{ Row, Column int32 }

// A Sparsity is the plan for factorizing matrices of one pattern as L D U, with
// unit triangles. The pivots are on the diagonal, in an order that is chosen
// once to keep the factors sparse. A small pivot spoils the step, and the
// shorter one that follows has a heavier diagonal.
type Sparsity struct {
	// order lists the rows as they are eliminated.
	order []int
	// entries holds those of L and then, from firstUpper on, those of U, row by
	// row and within a row in that order. lower and upper find a row's.
	entries      []Entry
	firstUpper   int
	lower, upper []extent
	// slots says where each given entry goes: its index in entries, or beyond
	// them its row's on the diagonal.
	slots []int32
}

type extent struct{ from, to int32 }

// NewSparsity plans for n by n matrices that are zero but for the diagonal and
// the given entries, which are distinct.
func NewSparsity(n int, given []Entry) (*Sparsity, error) {
	if n > maxStates {
		return nil, fmt.Errorf("the model has %d states, more than the limit of %d", n, maxStates)
	}
	order, lower, upper := eliminate(n, given)
	if len(order) < n {
		return nil, fmt.Errorf("the equations are too many and too densely coupled: factorizing their Jacobian takes more than the limit of %d entries", maxEntries)
	}
	s := &Sparsity{order: order, lower: make([]extent, n), upper: make([]extent, n)}
	position := make([]int, n)
	for i, row := range order {
		position[row] = i
	}
	byPosition := func(a, b int) int { return position[a] - position[b] }
	add := func(columns [][]int, extents []extent) {
		for _, row := range order {
			slices.SortFunc(columns[row], byPosition)
			from := len(s.entries)
			for _, column := range columns[row] {
				s.entries = append(s.entries, Entry{int32(row), int32(column)})
			}
			extents[row] = extent{int32(from), int32(len(s.entries))}
		}
	}
	add(lower, s.lower)
	s.firstUpper = len(s.entries)
	add(upper, s.upper)

	for _, e := range given {
		slot, columns := s.upper[e.Row].from, upper[e.Row]
		switch {
		case e.Row == e.Column:
			slot, columns = int32(len(s.entries))+e.Row, nil
		case position[e.Column] < position[e.Row]:
			slot, columns = s.lower[e.Row].from, lower[e.Row]
		}
		offset, _ := slices.BinarySearchFunc(columns, int(e.Column), byPosition)
		s.slots = append(s.slots, slot+int32(offset))
	}
	return s, nil
}

// eliminate chooses the pivots by the rule of Markowitz. It returns their order,
// and for each row its columns in L and in U. It stops early at the limit.
func eliminate(n int, given []Entry) (order []int, lower, upper [][]int) {
	rows, columns := make([]intsets.Sparse, n), make([]intsets.Sparse, n)
	for _, e := range given {
		if e.Row != e.Column {
			rows[e.Row].Insert(int(e.Column))
			columns[e.Column].Insert(int(e.Row))
		}
	}
	lower, upper = make([][]int, n), make([][]int, n)
	left := numeric.Indices(n)
	// Eliminating the pivot gives its entries to each line that crosses it.
	fill := func(lines []intsets.Sparse, pivot int, crossing []int) {
		for _, i := range crossing {
			lines[i].UnionWith(&lines[pivot])
			lines[i].Remove(pivot)
			lines[i].Remove(i)
		}
	}
	for entries := 0; len(left) > 0 && entries <= maxEntries; {
		pivot := slices.MinFunc(left, func(a, b int) int { return rows[a].Len()*columns[a].Len() - rows[b].Len()*columns[b].Len() })
		left = slices.DeleteFunc(left, func(i int) bool { return i == pivot })
		order = append(order, pivot)
		below := columns[pivot].AppendTo(nil)
		upper[pivot] = rows[pivot].AppendTo(nil)
		entries += len(below) + len(upper[pivot])
		for _, row := range below {
			lower[row] = append(lower[row], pivot)
		}
		fill(rows, pivot, below)
		fill(columns, pivot, upper[pivot])
	}
	return order, lower, upper
}

// factors holds the numbers of one factorization.
type factors struct {
	*Sparsity
	// values has one number for each entry, and then the inverse of D.
	values []float64
	row    []float64
}

func newFactors(s *Sparsity) *factors {
	return &factors{Sparsity: s, values: make([]float64, len(s.entries)+len(s.order)), row: make([]float64, len(s.order))}
}

// factorize takes the matrix shift I - J, where J has the given entries.
func (f *factors) factorize(shift float64, given []float64) {
	entries, values, row := f.entries, f.values, f.row
	clear(values)
	for i, slot := range f.slots {
		values[slot] = -given[i]
	}
	diagonal := values[len(entries):]
	for _, i := range f.order {
		lower, upper := f.lower[i], f.upper[i]
		row[i] = diagonal[i] + shift
		for k := lower.from; k < lower.to; k++ {
			row[entries[k].Column] = values[k]
		}
		for k := upper.from; k < upper.to; k++ {
			row[entries[k].Column] = values[k]
		}
		for k := lower.from; k < lower.to; k++ {
			pivot := entries[k].Column
			multiple, above := row[pivot], f.upper[pivot]
			values[k] = multiple * diagonal[pivot]
			factors := values[above.from:above.to]
			for j, e := range entries[above.from:above.to] {
				row[e.Column] -= multiple * factors[j]
			}
		}
		inverse := 1 / row[i]
		diagonal[i] = inverse
		for k := upper.from; k < upper.to; k++ {
			values[k] = row[entries[k].Column] * inverse
		}
	}
}

// solve replaces b with the solution of the factorized system.
func (f *factors) solve(b []float64) {
	entries := f.entries
	values := f.values[:len(entries)]
	for k, e := range entries[:f.firstUpper] {
		b[e.Row] -= values[k] * b[e.Column]
	}
	for i, inverse := range f.values[len(entries):][:len(b)] {
		b[i] *= inverse
	}
	entries, values = entries[f.firstUpper:], values[f.firstUpper:]
	for k := len(entries) - 1; k >= 0; k-- {
		e := entries[k]
		b[e.Row] -= values[k] * b[e.Column]
	}
}

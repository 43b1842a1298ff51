package tabular

import "abcdb/sampler/dataset"

// Distinct returns the names in the order in which they first occur, and the
// place of each label among them.
func Distinct[T comparable](labels []T) (names []T, places []int) {
	seen := map[T]int{}
	for _, label := range labels {
		place, ok := seen[label]
		if !ok {
			place = len(names)
			seen[label], names = place, append(names, label)
		}
		places = append(places, place)
	}
	return names, places
}

// A Group is the rows of a table that belong to one condition.
type Group struct {
	Name string
	Rows []int
}

// Groups returns a table's conditions, at least one, in order of first mention.
func Groups(t dataset.Table) []Group {
	names, places := Distinct(t.Conditions)
	groups := make([]Group, max(len(names), 1))
	for i, name := range names {
		groups[i].Name = name
	}
	for row := range t.Rows() {
		at := 0
		if row < len(places) {
			at = places[row]
		}
		groups[at].Rows = append(groups[at].Rows, row)
	}
	return groups
}

// HasReplicates reports whether rows with so many distinct times are a sample at
// each time, and not one sample as a whole.
func HasReplicates(times, rows int) bool { return times > 0 && 2*times <= rows }

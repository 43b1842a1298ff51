package population

import (
	"cmp"
	"fmt"
	"slices"

	"abcdb/sampler/internal/design"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/record"
)

// A particle is a distinct member of a population. Its point's weight is the
// number of its copies.
type particle struct {
	design.Point
	record record.Record
}

// readParticles returns a generation, ordered by the first parameter, which makes
// systematic resampling keep the balance between modes.
func readParticles(log *runlog.Log, space *prior.Space, generation record.StreamID) (particles []particle, err error) {
	records, copies, err := ReadDistinct(log, generation, func(r record.Record) float64 { return r.Theta[0] })
	for i, r := range records {
		particles = append(particles, particle{design.Point{ID: r.ID, Z: space.Scaled(r.Theta), Distance: r.Distance, Weight: copies[i]}, r})
	}
	return particles, err
}

// ReadDistinct returns a generation's distinct particles in the order of a key,
// with the number of copies of each.
func ReadDistinct(log *runlog.Log, generation record.StreamID, key func(record.Record) float64) (distinct []record.Record, copies []float64, err error) {
	records, err := log.Population(generation)
	if err == nil && len(records) == 0 {
		err = fmt.Errorf("the generation of stream %d has no particles: the database was changed or damaged", generation)
	}
	slices.SortFunc(records, func(a, b record.Record) int { return cmp.Or(cmp.Compare(key(a), key(b)), cmp.Compare(a.ID, b.ID)) })
	for i, r := range records {
		if i == 0 || r.ID != records[i-1].ID {
			distinct, copies = append(distinct, r), append(copies, 0)
		}
		copies[len(copies)-1]++
	}
	return distinct, copies, err
}

// Copies counts each distinct particle.
func Copies(particles []record.ID) (copies []float64) {
	sorted := slices.Sorted(slices.Values(particles))
	for i, id := range sorted {
		if i == 0 || id != sorted[i-1] {
			copies = append(copies, 0)
		}
		copies[len(copies)-1]++
	}
	return copies
}

package population

import (
	"cmp"
	"fmt"
	"slices"

	"abcdb/sampler/internal/design"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/record"
)

// A particle is a distinct member of a population. Its point's weight is the
// number of its copies.
type particle struct {
	design.Point
	record record.Record
}

// readParticles returns a generation, ordered by the first parameter, which makes
// systematic resampling keep the balance between modes.
func readParticles(log *record.Log, space *prior.Space, state *State) (particles []particle, err error) {
	records, err := log.Population(state.Stream)
	if err == nil && len(records) == 0 {
		err = fmt.Errorf("generation %d has no particles: the database was changed or damaged", state.Generation)
	}
	slices.SortFunc(records, func(a, b record.Record) int {
		return cmp.Or(cmp.Compare(a.Theta[0], b.Theta[0]), cmp.Compare(a.ID, b.ID))
	})
	for i, r := range records {
		if i == 0 || r.ID != records[i-1].ID {
			particles = append(particles, particle{design.Point{ID: r.ID, Z: space.Scaled(r.Theta), Distance: r.Distance}, r})
		}
		particles[len(particles)-1].Weight++
	}
	return particles, err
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

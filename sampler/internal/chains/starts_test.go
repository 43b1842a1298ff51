package chains

import (
	"slices"
	"testing"

	"abcdb/sampler/internal/design"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/record"
)

func TestStartsFollowTheDesignsPosterior(t *testing.T) {
	// The design's weight times the kernel's is 3/4, 1/4 and 0.
	d := &design.Design{Points: []design.Point{{ID: 1, Distance: 0.25, Weight: 1}, {ID: 2, Distance: 0.5, Weight: 0.5}, {ID: 3, Distance: 2, Weight: 1}}}
	got := drawStarts(d, record.Tolerance{Kernel: record.Triangular, Epsilon: 1}, nil, 40, exec.Seed{})
	if want := append(slices.Repeat([]record.ID{1}, 30), slices.Repeat([]record.ID{2}, 10)...); !slices.Equal(got, want) {
		t.Errorf("the starts are %v", got)
	}
}

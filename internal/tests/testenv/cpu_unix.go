//go:build unix

package testenv

import (
	"syscall"
	"testing"
)

// CPUSeconds runs a benchmark's loop, and reports and returns the processor's
// time for one round, which other programs disturb less than the clock's.
func CPUSeconds(b *testing.B, round func()) float64 {
	used := func() float64 {
		var usage syscall.Rusage
		if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
			b.Fatal(err)
		}
		return float64(usage.Utime.Nano() + usage.Stime.Nano())
	}
	before := used()
	for b.Loop() {
		round()
	}
	each := (used() - before) / float64(b.N)
	b.ReportMetric(each, "cpu-ns")
	return each / 1e9
}

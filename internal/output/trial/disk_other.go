//go:build !linux && !darwin && !freebsd && !windows

package trial

func freeBytes(string) (free uint64, known bool) { return 0, false }

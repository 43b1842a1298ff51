//go:build linux || darwin || freebsd

package trial

import "golang.org/x/sys/unix"

func freeBytes(folder string) (free uint64, known bool) {
	var fs unix.Statfs_t
	err := unix.Statfs(folder, &fs)
	return uint64(fs.Bavail) * uint64(fs.Bsize), err == nil && fs.Blocks > 0 //nolint:unconvert // The types differ between systems.
}

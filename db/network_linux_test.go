package db

import (
	"testing"

	"golang.org/x/sys/unix"
)

func TestFileSystemsThatCannotTakeWAL(t *testing.T) {
	for kind, want := range map[uint32]bool{
		unix.FUSE_SUPER_MAGIC: true, unix.V9FS_MAGIC: true, unix.NFS_SUPER_MAGIC: true,
		unix.EXT4_SUPER_MAGIC: false, unix.TMPFS_MAGIC: false, unix.OVERLAYFS_SUPER_MAGIC: false,
	} {
		if mayBeShared(kind) != want {
			t.Errorf("%#x: want %v", kind, want)
		}
	}
}

package db

import "golang.org/x/sys/unix"

// onNetwork reports whether a folder lies on a file system that machines may
// share. FUSE and 9p count: they serve sshfs, buckets and virtual machines' hosts.
func onNetwork(folder string) bool {
	var fs unix.Statfs_t
	return unix.Statfs(folder, &fs) == nil && mayBeShared(uint32(fs.Type))
}

func mayBeShared(fileSystem uint32) bool {
	const (
		lustre, gpfs, beegfs, panfs, weka = 0x0bd00bd0, 0x47504653, 0x19830326, 0xaad7aaea, 0x18031977
		orangefs, gfs2, virtualBox        = 0x20030528, 0x01161970, 0x786f4256
	)
	switch fileSystem {
	case unix.NFS_SUPER_MAGIC, unix.SMB_SUPER_MAGIC, unix.CIFS_SUPER_MAGIC, unix.SMB2_SUPER_MAGIC, unix.CEPH_SUPER_MAGIC,
		unix.AFS_SUPER_MAGIC, unix.AFS_FS_MAGIC, unix.OCFS2_SUPER_MAGIC, unix.FUSE_SUPER_MAGIC, unix.V9FS_MAGIC,
		lustre, gpfs, beegfs, panfs, weka, orangefs, gfs2, virtualBox:
		return true
	}
	return false
}

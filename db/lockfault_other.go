//go:build !unix

package db

// lockFault finds none: file systems without locks are a matter of Unix mounts.
func lockFault(string) error { return nil }

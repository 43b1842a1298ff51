package db

import (
	"errors"
	"fmt"
	"syscall"
)

// unsupported reports whether a file system's answer means that it has no locks.
func unsupported(err error) bool {
	return errors.Is(err, syscall.ENOLCK) || errors.Is(err, errors.ErrUnsupported)
}

func noLocks(name string, cause error) error {
	return fmt.Errorf("file locks do not work where %s lies, and a database is not safe without them (%w). "+
		"Give --db a file on a local disk, and bring it back with abcdb backup; or have the folder mounted with locks", name, cause)
}

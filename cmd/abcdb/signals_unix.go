//go:build unix

package main

import (
	"os"
	"syscall"
)

// warningSignals are what a scheduler sends to a whole job ahead of its end. They
// kill simulators, so the run stops as it does for SIGTERM.
var warningSignals = []os.Signal{syscall.SIGUSR1, syscall.SIGUSR2, syscall.SIGXCPU}

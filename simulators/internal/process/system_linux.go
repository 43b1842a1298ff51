package process

import "syscall"

// The death signal covers the moment before the watchdog hears of a child.
func childAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}

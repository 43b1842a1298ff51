package main

import (
	"fmt"
	"os"
	"syscall"
)

func peakMemory(state *os.ProcessState) string {
	return fmt.Sprintf("%d MB", state.SysUsage().(*syscall.Rusage).Maxrss>>10)
}

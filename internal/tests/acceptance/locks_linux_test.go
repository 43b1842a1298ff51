//go:build amd64 || arm64

package acceptance

import (
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// startWithoutLocks starts a command whose every request for a file lock gets the
// given answer, as on NFS without lockd or Lustre without flock.
func (d desk) startWithoutLocks(answer syscall.Errno, c *exec.Cmd) *exec.Cmd {
	const (
		load, equals, give = unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, unix.BPF_RET | unix.BPF_K
		call, command      = 0, 24 // offsets in seccomp_data
	)
	filter := []unix.SockFilter{
		{Code: load, K: call},
		{Code: equals, K: unix.SYS_FLOCK, Jt: 4},
		{Code: equals, K: unix.SYS_FCNTL, Jf: 4},
		{Code: load, K: command},
		{Code: equals, K: unix.F_GETLK, Jt: 1},
		{Code: equals, K: unix.F_SETLK, Jf: 1},
		{Code: give, K: unix.SECCOMP_RET_ERRNO | uint32(answer)},
		{Code: give, K: unix.SECCOMP_RET_ALLOW},
	}
	started := make(chan error)
	go func() {
		runtime.LockOSThread() // never undone, so that the thread ends with its filter
		program := &unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
		if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
			started <- err
		} else if _, _, errno := unix.Syscall(unix.SYS_PRCTL, unix.PR_SET_SECCOMP, unix.SECCOMP_MODE_FILTER, uintptr(unsafe.Pointer(program))); errno != 0 {
			started <- errno
		} else {
			started <- c.Start()
		}
	}()
	if err := <-started; err != nil {
		d.t.Skip("cannot start a program without locks: ", err)
	}
	d.t.Cleanup(func() { _ = c.Process.Kill() })
	return c
}

func TestWithoutLocksWritersSayWhyAndReadersRead(t *testing.T) {
	t.Parallel()
	const run = "run toy --quiet --method rejection --iterations 100"
	for _, answer := range []syscall.Errno{syscall.ENOLCK, syscall.ENOSYS} {
		d := newDesk(t)
		refused := func(line string) {
			if _, message := d.wantExit(1, d.startWithoutLocks(answer, d.command(line))); !strings.Contains(message, "file locks do not work") {
				t.Errorf("%v: %s: %s", answer, line, message)
			}
		}
		refused(run)
		d.do(run)
		before := string(must(os.ReadFile(d.path("abc.db"))))
		refused("resume --iterations 200")
		d.wantExit(0, d.startWithoutLocks(answer, d.command("backup copy.db")))
		if got, _ := d.wantExit(0, d.startWithoutLocks(answer, d.command("export --db copy.db"))); got != d.do("export") ||
			string(must(os.ReadFile(d.path("abc.db")))) != before {
			t.Errorf("%v: the copy's export differs, or the file changed", answer)
		}
	}
}

//go:build unix

package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"abcdb/internal/tests/natstest"
)

// A node is one process of the program.
type node struct {
	site   *site
	cmd    *exec.Cmd
	stdout bytes.Buffer
	log    string
	exited chan struct{}
}

func (s *site) start(dir string, env []string, args ...string) *node {
	n := &node{site: s, cmd: exec.Command(s.program, args...), log: filepath.Join(s.TempDir(), "stderr"), exited: make(chan struct{})}
	stderr, err := os.Create(n.log)
	if err != nil {
		s.Fatal(err)
	}
	defer stderr.Close()
	n.cmd.Dir, n.cmd.Stdout, n.cmd.Stderr = dir, &n.stdout, stderr
	path := "PATH=" + filepath.Dir(s.program) + ":" + os.Getenv("PATH")
	n.cmd.Env = slices.Concat(os.Environ(), []string{path, "ABCDB_DB=abc.db"}, s.env, env)
	if err := n.cmd.Start(); err != nil {
		s.Fatal(err)
	}
	go func() { _ = n.cmd.Wait(); close(n.exited) }()
	s.Cleanup(func() {
		n.stop(syscall.SIGKILL)
		if strings.Contains(n.said()+n.stdout.String(), clusterSecret) {
			s.Errorf("%s printed the secret", args[0])
		}
		if s.Failed() {
			s.Logf("%s said:\n%s", args[0], n.said())
		}
	})
	return n
}

func (n *node) said() string {
	said, _ := os.ReadFile(n.log)
	return string(said)
}

func (n *node) await(text string) {
	n.site.Helper()
	natstest.Eventually(n.site, "it says "+text, func() bool { return strings.Contains(n.said(), text) })
}

func (n *node) wait(status int) string {
	n.site.Helper()
	select {
	case <-n.exited:
	case <-time.After(2 * time.Minute):
		n.site.Fatalf("%s does not end", n.cmd.Args[1])
	}
	if got := n.cmd.ProcessState.ExitCode(); got != status {
		n.site.Fatalf("%s ended with status %d, want %d", n.cmd.Args[1], got, status)
	}
	return n.stdout.String()
}

func (n *node) stop(signal syscall.Signal) {
	_ = n.cmd.Process.Signal(signal) // it may have ended
	<-n.exited
}

//go:build unix

package main_test

import (
	"os"
	"path/filepath"
	"testing"

	"abcdb/internal/cluster/natstest"
)

func TestAHungWorkerDoesNotDefeatTheTimeLimit(t *testing.T) {
	t.Parallel()
	s := newSite(t, installProgram(t), natstest.Embedded)
	local, remote, theirs := s.folder(), s.folder(), s.folder()
	run := []string{"run", "problem.toml", "--method", "rejection", "--quiet"}
	s.write(theirs, "hold", "")
	s.worker(theirs, 2, "problem.toml")
	coordinator := s.start(remote, nil, append(run, "--max-time", "3s", "--nats", s.url())...)
	coordinator.wait(3)
	coordinator.await("simulations still unfinished")

	_ = os.Remove(filepath.Join(theirs, "hold"))
	s.run(remote, "resume", "--max-time", "1h", "--nats", s.url())
	s.run(local, run...)
	s.wantSame(local, remote)
}

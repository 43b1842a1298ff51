// Package natstest runs NATS servers on loopback for tests.
package natstest

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"abcdb/internal/tests/testenv"
)

// patience bounds every wait, generously, since test machines are busy.
const patience = 60 * time.Second

// A Kind is a source of servers.
type Kind string

// The kinds.
const (
	Embedded  Kind = "embedded"  // the current server, in this process
	Installed Kind = "installed" // nats-server on PATH: 2.9 on Debian
)

// Kinds lists both.
var Kinds = []Kind{Embedded, Installed}

// A Server keeps its port and its store across restarts.
type Server struct {
	// Address is host:port.
	Address string
	// Config is added to the configuration file at each start, and JetStream to
	// its block of that name.
	Config, JetStream string

	t    testing.TB
	kind Kind
	dir  string
	stop func()
	// embedded is the latest server of that kind.
	embedded *server.Server
}

// Start runs a server with JetStream until the test ends.
func Start(t testing.TB, kind Kind, config string) *Server {
	t.Helper()
	s := &Server{Address: FreeAddress(t), Config: config, t: t, kind: kind, dir: t.TempDir()}
	t.Cleanup(s.Stop)
	s.Start()
	return s
}

// FreeAddress returns a loopback address on which nothing listens. Its port
// lies below the ephemeral ones, so that no client takes it during a restart.
func FreeAddress(t testing.TB) string {
	for range 100 {
		address := "127.0.0.1:" + strconv.Itoa(12000+rand.IntN(20000))
		if listener, err := net.Listen("tcp", address); err == nil {
			listener.Close()
			return address
		}
	}
	t.Fatal("no free port")
	return ""
}

// URL has no credentials.
func (s *Server) URL() string { return "nats://" + s.Address }

// Start starts a stopped server again.
func (s *Server) Start() {
	s.t.Helper()
	file, start := s.writeConfig(), s.startEmbedded
	if s.kind == Installed {
		start = s.startInstalled
	}
	// A process that is being forked can hold the port for a moment.
	Eventually(s.t, "the server listens", func() bool {
		s.Stop()
		return start(file)
	})
}

// Reload has an embedded server take up its Config, and keep its clients.
func (s *Server) Reload() {
	s.t.Helper()
	s.writeConfig()
	testenv.Check(s.t, s.embedded.Reload())
}

func (s *Server) writeConfig() (file string) {
	file = filepath.Join(s.dir, "nats.conf")
	config := fmt.Sprintf("listen: %q\njetstream {\nstore_dir: %q\n%s\n}\n%s\n", s.Address, s.store(), s.JetStream, s.Config)
	testenv.Check(s.t, os.WriteFile(file, []byte(config), 0o600))
	return file
}

func (s *Server) startEmbedded(config string) (listening bool) {
	options, err := server.ProcessConfigFile(config)
	testenv.Check(s.t, err)
	options.NoSigs = true
	embedded, err := server.NewServer(options)
	testenv.Check(s.t, err)
	embedded.Start()
	s.embedded = embedded
	s.stop = func() { embedded.Shutdown(); embedded.WaitForShutdown() }
	return embedded.Addr() != nil
}

func (s *Server) startInstalled(config string) (listening bool) {
	cmd := exec.Command(testenv.Program(s.t, "nats-server"), "-c", config)
	log, err := cmd.StderrPipe()
	testenv.Check(s.t, err)
	testenv.Check(s.t, cmd.Start())
	s.stop = func() { _ = cmd.Process.Kill(); _ = cmd.Wait() }
	defer time.AfterFunc(patience, func() { _ = cmd.Process.Kill() }).Stop()
	for lines := bufio.NewScanner(log); lines.Scan(); {
		if strings.Contains(lines.Text(), "Listening for client connections") {
			go func() { _, _ = io.Copy(io.Discard, log) }()
			return true
		}
	}
	return false
}

// Stop shuts an embedded server down, and kills an installed one.
func (s *Server) Stop() {
	if s.stop != nil {
		s.stop()
		s.stop = nil
	}
}

// Torn reports whether the stopped server was killed while it rewrote a consumer's
// state. Old servers empty that file first, and then forget all their deliveries.
func (s *Server) Torn() bool {
	states, _ := filepath.Glob(filepath.Join(s.store(), "jetstream", "*", "streams", "*", "obs", "*", "o.dat"))
	return slices.ContainsFunc(states, func(path string) bool {
		info, err := os.Stat(path)
		return err == nil && info.Size() == 0 && strings.Contains(path, "JOBS")
	})
}

// LoseStore deletes all that a stopped server had.
func (s *Server) LoseStore() { testenv.Check(s.t, os.RemoveAll(s.store())) }

func (s *Server) store() string { return filepath.ToSlash(filepath.Join(s.dir, "store")) }

// Streams returns the number of messages in each stream. Consumers and buckets
// cannot exist without a stream.
func (s *Server) Streams(credentials ...nats.Option) map[string]uint64 {
	s.t.Helper()
	nc, err := nats.Connect(s.URL(), append(credentials, nats.Timeout(patience))...)
	testenv.Check(s.t, err)
	defer nc.Close()
	js, err := jetstream.New(nc)
	testenv.Check(s.t, err)
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	streams := map[string]uint64{}
	list := js.ListStreams(ctx)
	for info := range list.Info() {
		streams[info.Config.Name] = info.State.Msgs
	}
	testenv.Check(s.t, list.Err())
	return streams
}

// Eventually waits for a condition, and ends the test if it never holds.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

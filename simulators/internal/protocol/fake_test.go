package protocol

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"abcdb/sampler"
)

// The test binary serves as the simulator. The seed tells it what to do.
const (
	seedEcho = iota + 1 // answer with theta
	seedPID
	seedCrash
	seedHang
	seedAnswerThenDie
	seedAnswerThenHang
	seedChatter
	seedWrongID
	seedTerminate
	seedSpawn        // leave a child that holds the pipes, and answer with its id
	seedSpawnAndHang // write both ids to the file "pids"
)

func TestMain(m *testing.M) {
	if len(os.Args) < 3 || os.Args[1] != "fake" {
		os.Exit(m.Run())
	}
	switch os.Args[2] {
	case "args":
		seed, _ := strconv.Atoi(os.Args[3])
		fmt.Println(act(seed, strings.Join(os.Args[4:], ",")))
	case "slow-start":
		time.Sleep(1500 * time.Millisecond)
		serve()
	case "jsonl":
		serve()
	case "broken":
		fmt.Fprintln(os.Stderr, "no module named numpy")
		syscall.Exit(1)
	case "sleep":
		time.Sleep(time.Minute)
	case "host":
		j, _ := NewJSONL(fake("jsonl", ".", 0))
		_, _ = j.Simulate(context.Background(), []float64{1, 1}, seedSpawnAndHang)
	}
	syscall.Exit(0) // os.Exit pauses under the race detector.
}

func serve() {
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		var request struct {
			ID, Seed int
			Theta    struct {
				X json.Number
				N int64
			}
		}
		if err := json.Unmarshal(lines.Bytes(), &request); err != nil {
			panic(err)
		}
		output := act(request.Seed, fmt.Sprint(request.Theta.X, ",", request.Theta.N))
		if request.Seed == seedWrongID {
			request.ID = 7
		}
		fmt.Printf("{\"id\": %d, \"output\": [%s]}\n", request.ID, output)
		switch request.Seed {
		case seedAnswerThenDie:
			time.Sleep(20 * time.Millisecond)
			syscall.Exit(1)
		case seedAnswerThenHang:
			time.Sleep(time.Minute)
		}
	}
}

func act(seed int, theta string) string {
	switch seed {
	case seedPID:
		return strconv.Itoa(os.Getpid())
	case seedCrash:
		fmt.Fprint(os.Stderr, "bad \xff\x1b luck")
		syscall.Exit(3)
	case seedHang:
		fmt.Fprint(os.Stderr, "stuck")
		time.Sleep(time.Minute)
	case seedChatter:
		fmt.Print(strings.Repeat("step 3 of 10 {\n", 20000))
		fmt.Fprint(os.Stderr, strings.Repeat("é", 200001), "done.")
	case seedTerminate:
		self, _ := os.FindProcess(os.Getpid())
		_ = self.Signal(syscall.SIGTERM)
		time.Sleep(time.Minute)
	case seedSpawn, seedSpawnAndHang:
		child := exec.Command(os.Args[0], "fake", "sleep")
		child.Stdout, child.Stderr = os.Stdout, os.Stderr
		if err := child.Start(); err != nil {
			panic(err)
		}
		if seed == seedSpawnAndHang {
			_ = os.WriteFile("pids", fmt.Appendln(nil, os.Getpid(), child.Process.Pid), 0o600)
			time.Sleep(time.Minute)
		}
		return strconv.Itoa(child.Process.Pid)
	}
	return theta
}

func fake(mode, dir string, timeout time.Duration) Program {
	self, err := os.Executable()
	if err != nil {
		panic(err)
	}
	p := Program{Path: self, Command: []string{self, "fake", mode}, Dir: dir, Timeout: timeout,
		Parameters: []Parameter{{Name: "x"}, {Name: "n", Integer: true}}}
	if mode == "args" {
		p.Command = append(p.Command, "{seed}", "{x}", "{n}")
	}
	return p
}

// Simulate makes a call with no data.
func (s *Simulator) Simulate(ctx context.Context, theta []float64, seed int32) (sampler.Result, error) {
	return s.Run(ctx, Call{Inputs: theta, Seed: seed, Part: new(Part)})
}

func startFake(t testing.TB, mode, dir string, timeout time.Duration) (s *Simulator) {
	t.Helper()
	var err error
	if mode == "args" {
		s, err = NewArgs(fake(mode, dir, timeout))
	} else {
		s, err = NewJSONL(fake(mode, dir, timeout))
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

// expect runs a simulation that must end with the status and mention the texts.
func expect(t testing.TB, s *Simulator, seed int32, status sampler.Status, texts ...string) sampler.Result {
	t.Helper()
	result, err := s.Simulate(context.Background(), []float64{0.5, 2}, seed)
	if err != nil || result.Status != status {
		t.Fatalf("seed %d: got %+v, %v; want %v", seed, result, err, status)
	}
	for _, text := range texts {
		if !strings.Contains(result.Message, text) {
			t.Errorf("seed %d: the message %q lacks %q", seed, result.Message, text)
		}
	}
	return result
}

func bothProtocols(t *testing.T, test func(t *testing.T, mode string)) {
	t.Parallel()
	for _, mode := range []string{"args", "jsonl"} {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			test(t, mode)
		})
	}
}

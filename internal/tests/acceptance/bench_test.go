//go:build linux

package acceptance

import (
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"abcdb"
	"abcdb/internal/tests/testenv"
)

// measure returns a command's seconds and its peak memory in MB.
func (d desk) measure(line string, more ...string) (seconds, megabytes float64) {
	d.t.Helper()
	c, began := d.command(line, more...), time.Now()
	c.Stdout = nil
	d.wantExit(0, c)
	return time.Since(began).Seconds(), float64(c.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1024
}

func (d desk) seconds(line string, more ...string) float64 {
	d.t.Helper()
	seconds, _ := d.measure(line, more...)
	return seconds
}

func BenchmarkDefaultRun(b *testing.B) {
	for b.Loop() {
		_, megabytes := newDesk(b).measure("run ode")
		b.ReportMetric(megabytes, "MB")
	}
}

// BenchmarkMillionIterations times whole commands, pilot and training included.
func BenchmarkMillionIterations(b *testing.B) {
	const run = "run ode --quiet --iterations 1000000 " + paperProposal
	var early, plain float64
	for b.Loop() {
		plain += newDesk(b).seconds(run + "--method oejmcmc")
		early += newDesk(b).seconds(run + "--method ejmcmc")
	}
	b.ReportMetric(plain/float64(b.N), "oejmcmc-s")
	b.ReportMetric(early/float64(b.N), "ejmcmc-s")
	b.ReportMetric(early/plain, "ratio")
}

func BenchmarkSixteenWorkers(b *testing.B) {
	const run = "run problem.toml --quiet --method asmc --particles 256 --workers "
	for b.Loop() {
		d := newDesk(b)
		d.toyProblem(20*time.Millisecond, 1)
		b.ReportMetric(d.seconds(run+"1")/d.seconds(run+"16"), "speed-up")
	}
}

// BenchmarkScale prints seconds, and MB where they must stay flat, for a toy run
// of 1 and of 10 million proposals.
func BenchmarkScale(b *testing.B) {
	for b.Loop() {
		var names []string
		figures := map[string][]float64{}
		note := func(name string, value float64) {
			if figures[name] == nil {
				names = append(names, name)
			}
			figures[name] = append(figures[name], value)
		}
		for _, proposals := range []int{1e6, 1e7} {
			measureScale(newDesk(b), proposals, note)
		}
		fmt.Printf("%-28s %9s %9s %6s\n", "", "1 M", "10 M", "ratio")
		for _, name := range names {
			f := figures[name]
			fmt.Printf("%-28s %9.2f %9.2f %6.1f\n", name, f[0], f[1], f[1]/f[0])
		}
	}
}

func measureScale(d desk, proposals int, note func(string, float64)) {
	for _, line := range []string{fmt.Sprint("run toy --quiet --seed 1 --iterations ", proposals/4), "export"} {
		seconds, megabytes := d.measure(line)
		note(strings.Fields(line)[0], seconds)
		note(strings.Fields(line)[0]+", MB", megabytes)
	}
	note("file, MB", float64(must(os.Stat(d.path("abc.db"))).Size())/1e6)
	note("status", d.seconds("status"))
	note("summary", d.seconds("summary"))
	note("resume, until it stores more", d.timeToResume(proposals))

	d.do("run toy --quiet --iterations 500")
	small := d.seconds("summary --run 2")
	for _, file := range must(fs.ReadDir(abcdb.Files, "queries")) {
		query := "query " + strings.TrimSuffix(file.Name(), ".sql")
		note(query, d.seconds(query+" --run 1"))
		small = max(small, d.seconds(query+" --run 2"))
	}
	note("slowest query, small run", small)
}

func (d desk) timeToResume(proposals int) float64 {
	const stored = `SELECT sum(n_rows) FROM streams`
	before, began := d.number(stored), time.Now()
	c := d.start(d.command(fmt.Sprint("resume --quiet --iterations ", proposals/4+100)))
	for deadline := began.Add(time.Minute); d.number(stored) == before && time.Now().Before(deadline); {
		time.Sleep(5 * time.Millisecond)
	}
	seconds := time.Since(began).Seconds()
	d.wantExit(0, c)
	return seconds
}

// BenchmarkExact compares the time of a whole run with that of its simulations
// alone, and gives the memory of a tempering that is several times as long.
func BenchmarkExact(b *testing.B) {
	problem := testenv.Shared(b, "models", "lynx-hare")
	for b.Loop() {
		d := newDesk(b)
		seconds, megabytes := d.measure("run --quiet --seed 1 --set surrogate.screen=false", problem)
		b.ReportMetric(seconds/(d.number(`SELECT total(seconds) FROM simulations`)/float64(runtime.NumCPU())), "times-simulations")
		b.ReportMetric(megabytes, "MB")
		for _, sd := range []string{"1e-2", "1e-8"} {
			d := newDesk(b)
			d.write("y.csv", "t,y1,y2,y3,y4\n0,1,1,1,1\n")
			d.write("problem.toml", strings.ReplaceAll(`
				[model]
				observed = "y.csv"
				time = "t"
				initial = { x = "0" }
				ode = { x = "0" }
				observe = { y1 = "normal(a, SD)", y2 = "normal(b, SD)", y3 = "normal(c, SD)", y4 = "normal(d, SD)" }
				[parameters]
				a = "normal(0, 1)"
				b = "normal(0, 1)"
				c = "normal(0, 1)"
				d = "normal(0, 1)"`, "SD", sd))
			_, megabytes := d.measure("run problem.toml --quiet --seed 1")
			b.ReportMetric(megabytes, "MB-at-"+d.text(`SELECT count(*) FROM generations`)+"-generations")
		}
	}
}

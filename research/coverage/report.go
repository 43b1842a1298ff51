package main

import (
	"cmp"
	"fmt"
	"io"
	"math"

	"gonum.org/v1/gonum/stat"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/words"
	"abcdb/research/internal/study"
)

func (c *calibration) print(out io.Writer) error {
	_, err := fmt.Fprintf(out, "Model %s, %d data sets, seed %d, ε at the prior's %g quantile. ± is one standard error.\n\n",
		words.OneLine(c.model), c.sets, c.seed, c.quantile)
	err = cmp.Or(err, c.coverageTable().Print(out), c.massTable().Print(out), c.costTable().Print(out))
	if troubles, found := c.troubleTable(); found {
		err = cmp.Or(err, troubles.Print(out))
	}
	return err
}

// A figure is a number from one trial, or NaN if that has none.
type figure func(trial) float64

// of reads a figure from one interval.
func of(method, parameter, level int, read func(interval) float64) figure {
	return func(t trial) float64 {
		if t[method].intervals == nil {
			return math.NaN()
		}
		return read(t[method].intervals[parameter][level])
	}
}

func covered(in interval) float64 {
	if in.covers {
		return 1
	}
	return 0
}

func mass(in interval) float64  { return in.mass }
func width(in interval) float64 { return in.width }

func (c *calibration) collect(f figure) (values []float64) {
	for _, t := range c.trials {
		if x := f(t); numeric.Finite(x) {
			values = append(values, x)
		}
	}
	return values
}

// mean writes the mean of a figure and its standard error, in hundredths.
func (c *calibration) mean(format string, f figure) string {
	values := c.collect(f)
	if len(values) < 2 {
		return "unknown"
	}
	mean, sd := stat.MeanStdDev(values, nil)
	return fmt.Sprintf(format+" ± %.1f", 100*mean, 100*stat.StdErr(sd, float64(len(values))))
}

// share writes a proportion with Wilson's 95% interval, which unlike the
// standard error does not vanish when every interval covers.
func (c *calibration) share(f figure) string {
	const z = 1.96
	values := c.collect(f)
	if len(values) == 0 {
		return "unknown"
	}
	p, k := stat.Mean(values, nil), z*z/float64(len(values))
	centre, half := (p+k/2)/(1+k), math.Sqrt(k*p*(1-p)+k*k/4)/(1+k)
	return fmt.Sprintf("%.1f%% (%.1f to %.1f)", 100*p, 100*max(centre-half, 0), 100*(centre+half))
}

func (c *calibration) coverageTable() *study.Table {
	t := study.NewTable("Coverage of the true value, with its 95% interval",
		"parameter", "method", "50% interval", "minus rejection's", "90% interval", "minus rejection's")
	for i, name := range c.problem.Names() {
		for m, method := range methods {
			row := []string{name, string(method)}
			for k := range levels {
				ours, theirs, difference := of(m, i, k, covered), of(yardstick, i, k, covered), ""
				if m != yardstick {
					difference = c.mean("%+.1f", func(t trial) float64 { return ours(t) - theirs(t) })
				}
				row = append(row, c.share(ours), difference)
			}
			t.Add(row...)
		}
	}
	return t
}

func (c *calibration) massTable() *study.Table {
	t := study.NewTable("The intervals against rejection's draws",
		"parameter", "method", "draws in the 50% interval", "draws in the 90% interval", "width of the 90% interval, of rejection's")
	for i, name := range c.problem.Names() {
		for m := yardstick + 1; m < len(methods); m++ {
			ours, theirs := of(m, i, 1, width), of(yardstick, i, 1, width)
			t.Add(name, string(methods[m]), c.mean("%.1f%%", of(m, i, 0, mass)), c.mean("%.1f%%", of(m, i, 1, mass)),
				c.mean("%.1f%%", func(t trial) float64 { return ours(t) / theirs(t) }))
		}
	}
	return t
}

func (c *calibration) costTable() *study.Table {
	t := study.NewTable("Runs and their cost", "method", "done", "stopped short", "failed", "mean simulations", "mean ESS", "ESS a simulation")
	for m, method := range methods {
		var done, short, failed int
		var simulations, ess float64
		for _, trial := range c.trials {
			o := trial[m]
			switch {
			case o.intervals == nil:
				failed++
			case o.trouble != "":
				short++
			default:
				done++
			}
			simulations += float64(o.simulations)
			if o.ess > 0 { // chains that never moved have none
				ess += o.ess
			}
		}
		perSet := func(total float64) string { return words.Count(int64(math.Round(total / float64(c.sets)))) }
		t.Add(string(method), fmt.Sprint(done), fmt.Sprint(short), fmt.Sprint(failed), perSet(simulations), perSet(ess), fmt.Sprintf("%.3f", ess/max(simulations, 1)))
	}
	return t
}

func (c *calibration) troubleTable() (t *study.Table, found bool) {
	t = study.NewTable("Runs that failed or stopped short", "data set", "method", "in the coverage", "reason")
	for i, trial := range c.trials {
		for m, o := range trial {
			if o.trouble == "" {
				continue
			}
			counted := "yes"
			if o.intervals == nil {
				counted = "no"
			}
			t.Add(fmt.Sprint(i+1), string(methods[m]), counted, o.trouble)
			found = true
		}
	}
	return t, found
}

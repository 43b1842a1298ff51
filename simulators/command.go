package simulators

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/sampler"
	"abcdb/simulators/internal/experiment"
	"abcdb/simulators/internal/process"
	"abcdb/simulators/internal/protocol"
)

// A command is an external simulator that is compiled for each experiment.
type command struct {
	design  experiment.Design
	program protocol.Program
	boxes   experiment.Boxes
	// direct tells that the program's one answer is the whole result.
	direct bool
}

func compileCommand(design experiment.Design) (_ compiled, err error) {
	c := &command{design: design}
	c.direct = len(design.Noise) == 0 && len(design.Data.Conditions) == 0 && len(design.Show) == 0
	if c.program, err = newProgram(design); err != nil {
		return nil, err
	}
	switch hasData := design.Data.Rows() > 0; {
	case hasData && c.program.LogLikelihood:
		return nil, badinput.Errorf("%s: a command that returns the log likelihood reads its data itself; leave out model.observed", badinput.Key("model.returns"))
	case !hasData && len(design.Noise) > 0:
		return nil, badinput.Errorf("%s needs model.observed, whose columns it describes", badinput.Key("model.noise"))
	case !hasData && design.Reshaped():
		return nil, errors.New("--times and --show need model.observed; without it the command returns only one number")
	case len(design.Times) > 0 && c.design.Protocol != "jsonl" && !c.program.TakesTimes():
		return nil, errors.New(`--times cannot reach the command; give it the argument {times}, or use protocol = "jsonl"`)
	}
	experiments, err := design.Experiments()
	if err != nil {
		return nil, err
	}
	sources, err := experiment.ByColumn("model.noise", design.Noise, design.Data.Columns, false)
	if err != nil {
		return nil, err
	}
	c.boxes, err = experiment.NewBoxes(experiments, design.Inputs(), numeric.Indices(len(sources)), sources)
	return c, err
}

func (c *command) CheckLikelihood() error {
	switch {
	case c.program.LogLikelihood:
		return nil
	case c.design.Data.Rows() == 0:
		return badinput.Errorf(`%s returns only a distance; a likelihood needs returns = "log_likelihood", or model.observed and [%s]`, badinput.Key("model.command"), badinput.Key("model.noise"))
	case c.direct:
		return badinput.Errorf(`%s has no [%s], which is for output without noise, and no returns = "log_likelihood"`, badinput.Key("model.command"), badinput.Key("model.noise"))
	}
	return c.boxes.CheckLikelihood()
}

func (c *command) Uses(parameter int) bool {
	passed := c.design.Inputs()
	if c.design.Protocol != "jsonl" {
		passed = c.program.Passed()
	}
	return c.boxes.Uses(parameter, passed)
}

func (c *command) NewSimulator() (_ sampler.Simulator, err error) {
	if err := c.boxes.Plan(); err != nil {
		return nil, err
	}
	p, open := c.program, protocol.NewArgs
	if p.Path, err = process.Find(p.Command[0], p.Dir); err != nil {
		return nil, badinput.Errorf("%s: %w", badinput.Key("model.command"), err)
	}
	if c.design.Protocol == "jsonl" {
		open = protocol.NewJSONL
		script := firstRTemplate(p)
		p.ShortRequests = script != ""
		if p.ShortRequests && (len(c.design.Times) > 0 || len(p.Constants)+len(p.Conditions) > 0) {
			return nil, badinput.Errorf(`%s: serve() in %s reads only the parameters, and no constants, conditions or times; take the newer one from "abcdb init r"`, badinput.Key("model.command"), script)
		}
	}
	calls := &calls{command: c, size: len(c.design.Layout().Values)}
	if calls.simulator, err = open(p); err != nil {
		return nil, err
	}
	for _, b := range c.boxes {
		part := &protocol.Part{Condition: b.Name, Times: b.Times, Covariates: b.Covariates(), Size: b.Size()}
		if !c.program.IgnoreHeaders {
			part.Gaps = b.Gaps()
		}
		calls.parts = append(calls.parts, part)
	}
	return &External{calls}, nil
}

// firstRTemplate finds a script that was made from the first release's template
// for R. It would take every further word of a request for a parameter.
func firstRTemplate(p protocol.Program) string {
	for _, name := range p.Command {
		if !strings.EqualFold(filepath.Ext(name), ".R") {
			continue
		}
		path := name
		if !filepath.IsAbs(path) {
			path = filepath.Join(p.Dir, path)
		}
		if text, _ := os.ReadFile(path); bytes.Contains(text, []byte("words[-(1:5)]")) {
			return name
		}
	}
	return ""
}

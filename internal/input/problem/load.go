package problem

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/suggest"
	"abcdb/internal/input/datafile"
	"abcdb/sampler"
	"abcdb/simulators"
	"abcdb/simulators/description"
)

const (
	fileName = "problem.toml"
	maxBytes = 1 << 20
)

// foreignKeys has the key that a file of another format stands for, by its extension.
var foreignKeys = map[string]string{".yaml": "model.petab", ".yml": "model.petab", ".xml": "model.sbml", ".sbml": "model.sbml"}

// Load reads a problem file, a PEtab problem, an SBML model, a folder's problem
// or a bundled example, and applies the overrides in order. [Problem.Validate]
// checks the settings, and [Problem.Open] the model.
func Load(name string, overrides []Override) (*Problem, error) {
	p := &Problem{}
	p.Settings = sampler.Defaults()
	p.Distance = simulators.DistanceSpec{Metric: "rmse", Transform: "none", Scale: "none", Summaries: "none"}
	if err := p.read(name); err != nil {
		return nil, badinput.Mark(err)
	}
	if err := p.override(overrides); err != nil {
		return nil, err
	}
	p.fillDefaults()
	if err := p.findScripts(); err != nil {
		return nil, p.blame(err)
	}
	return p, nil
}

// override applies overrides to the document, and the document to the problem.
func (p *Problem) override(overrides []Override) error {
	for _, o := range overrides {
		if p.mayBeConstant(o.Key) {
			o.Key = "model.constants." + o.Key
		}
		if err := p.document.apply(o); err != nil {
			return badinput.Mark(err)
		}
	}
	return p.blame(p.resolve())
}

// mayBeConstant reports whether a key without a section may be the name of a constant.
func (p *Problem) mayBeConstant(key string) bool {
	d := p.document
	if _, isSection := named(allKeys(p, &description.Model{}, &dataKeys{}), splitKey(key)[0]); isSection {
		return false
	}
	isSBML := p.Model.Kind == description.SBML || d.has("model", "sbml") || d.has("model", "petab")
	return slices.Contains(names(p.Model.Constants), key) || d.has("model", "constants", key) || isSBML && len(splitKey(key)) == 1
}

// read finds and parses the document.
func (p *Problem) read(name string) error {
	path, info, err := findFile(name)
	foreignKey := foreignKeys[strings.ToLower(filepath.Ext(path))]
	var content []byte
	switch {
	case err != nil && slices.Contains(ExampleNames(), name):
		p.Example = name
		if p.Dir, err = os.Getwd(); err == nil {
			content, err = fs.ReadFile(exampleFiles(name), fileName)
		}
	case errors.Is(err, fs.ErrNotExist) && path == name && !strings.ContainsAny(name, `./\`):
		return fmt.Errorf("%.80q is neither a problem file nor an example; did you mean %q? (one of: %s)",
			name, suggest.Nearest(name, ExampleNames()), strings.Join(ExampleNames(), ", "))
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("there is no problem file %s", path)
	case err != nil:
	case !info.Mode().IsRegular():
		return fmt.Errorf("%s is not a regular file; save the problem to one", path)
	case foreignKey != "":
		p.document = emptyDocument(path)
		if p.File, err = filepath.Abs(path); err != nil {
			return err
		}
		return p.document.apply(Override{Flag: path, Key: foreignKey, Value: path, Path: true})
	case info.Size() > maxBytes:
		return fmt.Errorf("%s is larger than the limit of %d MiB for a problem file", path, maxBytes>>20)
	default:
		if p.File, err = filepath.Abs(path); err == nil {
			name, p.Dir = path, filepath.Dir(p.File)
			content, err = os.ReadFile(path)
		}
	}
	if err != nil {
		return err
	}
	decoded, err := datafile.DecodeText(content)
	if err != nil {
		return fmt.Errorf("%s is not a problem file: %w", name, err)
	}
	p.document, err = parseDocument(name, decoded)
	return err
}

func findFile(name string) (string, fs.FileInfo, error) {
	info, err := os.Stat(name)
	if err == nil && info.IsDir() {
		described, _ := fs.Glob(os.DirFS(name), "*.yaml")
		dir := name
		name = filepath.Join(dir, fileName)
		if info, err = os.Stat(name); err != nil && len(described) == 1 {
			return findFile(filepath.Join(dir, described[0]))
		}
	}
	return name, info, err
}

// resolve sets what the document has a key for, and leaves the rest as it is.
func (p *Problem) resolve() error {
	if err := p.readPEtab(); err != nil {
		return err
	}
	d := p.document
	cheap := cmp.Or(p.Cheap, &description.Model{})
	data := p.Observed.dataKeys()
	// The constants after these are new, and something must name them.
	settled := len(p.Model.Constants)
	if p.Model.Kind == "" && !d.has("model", "sbml") { // a file may keep one that it does not use
		settled = math.MaxInt
	}
	sections := allKeys(p, cheap, &data)
	if err := d.decode(d.root, sections, sections); err != nil {
		return err
	}
	if d.has("cheap") {
		p.Cheap = cheap
	}
	for name, m := range p.models() {
		if err := p.findKind(name, m); err != nil {
			return err
		}
		if m.Kind == description.NoSimulator && (m == cheap || data.path == "" && p.Observed == nil) {
			return p.needsSimulator(name)
		}
		if m.Kind == description.Command {
			m.Protocol = cmp.Or(m.Protocol, "args")
		}
	}
	p.Derived = names(p.Quantities)
	if p.Model.Returns == returnsLikelihood && data.path != "" {
		return d.fault(d.root.find("model", "returns"), "model.returns: a command that returns its log likelihood reads its data by itself; remove model.observed")
	}
	if p.Model.Kind == description.SBML && p.Parameters == nil { // it can be simulated as it is
		return cmp.Or(p.checkConstants(settled), p.resolveData(data))
	}
	return cmp.Or(sampler.ValidateParameters(p.Parameters), p.checkConstants(settled), p.resolveData(data))
}

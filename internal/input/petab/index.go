package petab

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"abcdb/internal/input/datafile"
)

// An index lists the files of a problem.
type index struct {
	version                                                                  int
	model                                                                    string
	mappings, parameters, observables, conditions, experiments, measurements []string
}

// paths are a list of files, or one file.
type paths []string

func (p *paths) UnmarshalYAML(n *yaml.Node) error {
	if n.Kind == yaml.ScalarNode {
		*p = paths{n.Value}
		return nil
	}
	return n.Decode((*[]string)(p))
}

// tables stand under "problems" in version 1, and at the top in version 2.
type tables struct {
	Conditions   paths `yaml:"condition_files"`
	Experiments  paths `yaml:"experiment_files"`
	Mappings     paths `yaml:"mapping_files"`
	Measurements paths `yaml:"measurement_files"`
	Observables  paths `yaml:"observable_files"`
	SBML         paths `yaml:"sbml_files"`
	Models       map[string]struct {
		Location, Language string
	} `yaml:"model_files"`
}

type indexFile struct {
	Version        string `yaml:"format_version"`
	ParameterFile  paths  `yaml:"parameter_file"`
	ParameterFiles paths  `yaml:"parameter_files"`
	Problems       []tables
	Tables         tables `yaml:",inline"`
	Extensions     map[string]struct{ Required *bool }
}

func readIndex(content []byte) (index, error) {
	const maxBytes = 1 << 20
	if len(content) > maxBytes {
		return index{}, fmt.Errorf("it is larger than the limit of %d MiB for a problem file", maxBytes>>20)
	}
	text, err := datafile.DecodeText(content)
	if err != nil {
		return index{}, err
	}
	var d indexFile
	if err := yaml.Unmarshal([]byte(text), &d); err != nil {
		if e, ok := errors.AsType[*yaml.TypeError](err); ok {
			place, _, _ := strings.Cut(e.Errors[0], ": cannot unmarshal")
			return index{}, fmt.Errorf("%s: that does not belong there in a PEtab problem", place)
		}
		return index{}, errors.New(strings.TrimPrefix(err.Error(), "yaml: "))
	}
	return d.index()
}

func (d indexFile) index() (files index, err error) {
	switch major, _, _ := strings.Cut(d.Version, "."); major {
	case "1":
		files.version = 1
	case "2":
		files.version = 2
	case "":
		return files, errors.New("it has no format_version, so it is not a PEtab problem")
	default:
		return files, fmt.Errorf("format_version is %.40q; PEtab versions 1 and 2 are read", d.Version)
	}
	for _, name := range slices.Sorted(maps.Keys(d.Extensions)) {
		if required := d.Extensions[name].Required; required == nil || *required {
			return files, fmt.Errorf("it needs the PEtab extension %.80q, which is not supported", name)
		}
	}
	var models []string
	for _, t := range append(d.Problems, d.Tables) {
		models = append(models, t.SBML...)
		for _, id := range slices.Sorted(maps.Keys(t.Models)) {
			if language := t.Models[id].Language; !strings.EqualFold(language, "sbml") {
				return files, fmt.Errorf("the model %.80q is in the language %.40q; only sbml is supported", id, language)
			}
			models = append(models, t.Models[id].Location)
		}
		files.mappings = append(files.mappings, t.Mappings...)
		files.observables = append(files.observables, t.Observables...)
		files.conditions = append(files.conditions, t.Conditions...)
		files.experiments = append(files.experiments, t.Experiments...)
		files.measurements = append(files.measurements, t.Measurements...)
	}
	files.parameters = slices.Concat(d.ParameterFile, d.ParameterFiles)
	switch {
	case len(models) > 1:
		return files, fmt.Errorf("it has %d models; problems with several models are not supported", len(models))
	case len(models) == 0:
		return files, errors.New("it names no model, under sbml_files or model_files")
	case files.parameters == nil:
		return files, errors.New("it names no parameter table, under parameter_file or parameter_files")
	case files.observables == nil:
		return files, errors.New("it names no observable table, under observable_files")
	}
	files.model = models[0]
	return files, nil
}

// Package petab reads a PEtab problem, version 1 or 2, into the parts that a
// problem file gives: an SBML model, priors, constants, conditions and data. Its
// errors name the file and the line.
package petab

import (
	"fmt"
	"strings"

	"abcdb/sampler"
	"abcdb/sampler/dataset"
	"abcdb/simulators"
	"abcdb/simulators/description"
)

// A Problem is what the files of a PEtab problem say.
type Problem struct {
	Version int
	// Model has a condition for each experiment that was measured, and the
	// measurements in the order of the files. Its file is named as in the YAML file.
	Model description.Model
	// Parameters are those to estimate. Nominal has their values, or NaN.
	Parameters []sampler.Parameter
	Nominal    []float64
	Data       dataset.Table
	// LabelColumns say what a measurement is of, and Labels has each one's cells in them.
	LabelColumns []string
	Labels       [][]string
	Warnings     []string
}

// A reader holds what the tables read so far define.
type reader struct {
	Problem
	open    func(path string) ([]byte, error)
	symbols map[string]description.Symbol
	// modelIDs has the model's id for each PEtab id that the mapping table gives one.
	modelIDs map[string]string
	// parameters has the expression for each id of the parameter table.
	parameters map[string]string
	// aliases tie model ids to the parameters that are estimated under another name.
	aliases     []description.Definition
	observables map[string]*observable
	// formulaWords has all that the observables' formulas name.
	formulaWords map[string]bool
	conditions   map[string][]change
	experiments  map[string][]period
	// changes and text count towards their limits.
	changes, text int
}

// Read reads the problem that a YAML file describes. The name is for messages,
// and open returns the content of a file that the problem names.
func Read(name string, content []byte, open func(path string) ([]byte, error)) (*Problem, error) {
	files, err := readIndex(content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	r := &reader{Problem: Problem{Version: files.version, Model: description.Model{Kind: description.SBML, Reassign: files.version == 1}}}
	r.open = func(path string) ([]byte, error) {
		if strings.Contains(path, "://") {
			return nil, fmt.Errorf("%s: %.200q is a URL, and nothing is fetched; save the file beside the problem, and name it by its path", name, path)
		}
		content, err := open(path)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		return content, nil
	}
	if err := r.readModel(files.model); err != nil {
		return nil, err
	}
	conditions, measurements := []string{"conditionId"}, []string{"observableId", "simulationConditionId", "time", "measurement"}
	if r.Version == 2 {
		conditions, measurements = []string{"conditionId", "targetId", "targetValue"}, []string{"observableId", "time", "measurement"}
	}
	for _, step := range []struct {
		files   []string
		columns []string
		read    func([]row) error
	}{
		{files.mappings, []string{"petabEntityId", "modelEntityId"}, r.readMappings},
		{files.parameters, []string{"parameterId", "estimate"}, r.readParameters},
		{files.observables, []string{"observableId", "observableFormula", "noiseFormula"}, r.readObservables},
		{files.conditions, conditions, r.readConditions},
		{files.experiments, []string{"experimentId", "time", "conditionId"}, r.readExperiments},
		{files.measurements, measurements, r.readMeasurements},
	} {
		rows, err := r.readTables(step.files, step.columns)
		if err != nil {
			return nil, err
		}
		if err := step.read(rows); err != nil {
			return nil, err
		}
	}
	if len(r.Model.Measurements) == 0 {
		return nil, fmt.Errorf("%s: it has no measurements, under measurement_files", name)
	}
	return &r.Problem, nil
}

func (r *reader) readModel(file string) error {
	content, err := r.open(file)
	if err != nil {
		return err
	}
	model, err := simulators.ReadSBML(file, content)
	if err != nil {
		return err
	}
	r.Model.SBML = description.NewSBMLFile(file, content)
	r.Model.SBML.Parsed = model
	r.symbols = map[string]description.Symbol{}
	for _, symbol := range model.Symbols() {
		r.symbols[symbol.ID] = symbol
	}
	return nil
}

func (r *reader) readMappings(rows []row) error {
	r.modelIDs = map[string]string{}
	for _, row := range rows {
		id, modelID := row.get("petabEntityId"), row.get("modelEntityId")
		if modelID == "" { // it only gives the id a name to show
			continue
		}
		if _, known := r.symbols[modelID]; !known {
			return row.errorf("the model has no %.80q", modelID)
		}
		if _, twice := r.modelIDs[id]; twice {
			return row.errorf("%.80q is mapped twice", id)
		}
		r.modelIDs[id] = modelID
	}
	return nil
}

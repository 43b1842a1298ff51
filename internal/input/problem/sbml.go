package problem

import (
	"unicode/utf8"

	"abcdb/simulators"
)

// An SBMLFile is a model as it was read, so that a run needs the file no more.
type SBMLFile struct {
	// File is its absolute path, or its name if it is bundled.
	File string `json:"file"`
	// Text is its content, unless that is not UTF-8.
	Text  string `json:"text,omitempty"`
	Bytes []byte `json:"bytes,omitempty"`

	model *simulators.SBML
}

func newSBMLFile(file string, content []byte) *SBMLFile {
	if utf8.Valid(content) {
		return &SBMLFile{File: file, Text: string(content)}
	}
	return &SBMLFile{File: file, Bytes: content}
}

// Content returns that of the file.
func (f *SBMLFile) Content() []byte { return append([]byte(f.Text), f.Bytes...) }

// parse must come before the model's use. The name is for messages.
func (f *SBMLFile) parse(name string) (err error) {
	if f.model, err = simulators.ReadSBML(name, f.Content()); err != nil {
		return placedError{err}
	}
	return nil
}

// sbmlField reads the model as soon as its key is met.
func (p *Problem) sbmlField(m *Model) field {
	return field{name: "sbml", store: func(n *node) error {
		written, err := text[string](n)
		if err != nil {
			return err
		}
		file := p.find(n, written)
		content, err := file.read()
		if err != nil {
			return err
		}
		m.SBML = newSBMLFile(file.stored(), content)
		return m.SBML.parse(file.path)
	}}
}

// Species lists those of an SBML model.
func (p *Problem) Species() (ids []string) {
	for _, symbol := range p.Model.symbols() {
		if symbol.Kind == "species" {
			ids = append(ids, symbol.ID)
		}
	}
	return ids
}

func (m Model) symbols() []simulators.SBMLSymbol {
	if m.SBML == nil {
		return nil
	}
	return m.SBML.model.Symbols()
}

package problem

import (
	"abcdb/simulators"
	"abcdb/simulators/description"
)

// parseSBML must come before the model's use. The name is for messages.
func parseSBML(f *description.SBMLFile, name string) error {
	parsed, err := simulators.ReadSBML(name, f.Content())
	if err != nil {
		return placedError{err}
	}
	f.Parsed = parsed
	return nil
}

// readSBML reads the model as soon as its key is met.
func (p *Problem) readSBML(n *node) (*description.SBMLFile, error) {
	written, err := text[string](n)
	if err != nil {
		return nil, err
	}
	file := p.find(n, written)
	content, err := file.read()
	if err != nil {
		return nil, err
	}
	f := description.NewSBMLFile(file.stored(), content)
	return f, parseSBML(f, file.path)
}

// Species lists those of an SBML model.
func (p *Problem) Species() (ids []string) {
	for _, symbol := range p.symbols() {
		if symbol.Kind == "species" {
			ids = append(ids, symbol.ID)
		}
	}
	return ids
}

func (p *Problem) symbols() []description.Symbol {
	if p.Model.SBML == nil {
		return nil
	}
	return p.Model.SBML.Parsed.Symbols()
}

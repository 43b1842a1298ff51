package description

import "unicode/utf8"

// An SBMLFile is a model in the core of SBML, level 2 or 3. It holds the content,
// so that a run needs the file no more.
type SBMLFile struct {
	// File is its path or its name.
	File string `json:"file"`
	// Text is its content, unless that is not UTF-8. Then Bytes is.
	Text  string `json:"text,omitempty"`
	Bytes []byte `json:"bytes,omitempty"`
	// Parsed may keep what simulators.ReadSBML gave for the content, which is then
	// not read again each time that the model is compiled.
	Parsed interface{ Symbols() []Symbol } `json:"-"`
}

// NewSBMLFile returns a file with the given content.
func NewSBMLFile(file string, content []byte) *SBMLFile {
	if utf8.Valid(content) {
		return &SBMLFile{File: file, Text: string(content)}
	}
	return &SBMLFile{File: file, Bytes: content}
}

// Content returns that of the file.
func (f *SBMLFile) Content() []byte { return append([]byte(f.Text), f.Bytes...) }

// A Symbol is an id of an SBML model that has a value.
type Symbol struct {
	// A local parameter's ID is "reaction_id", with more underscores after it if
	// that is taken. Kind is "species", "compartment", "parameter", "reaction" or
	// "stoichiometry".
	ID, Kind string
	// Value is the number in the file, or NaN. An assignment may overrule it.
	Value float64
	// Ruled says that an assignment rule or a kinetic law gives the value, and
	// HasRate that a rate rule changes it.
	Ruled, HasRate bool
}

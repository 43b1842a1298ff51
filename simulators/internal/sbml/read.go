package sbml

import (
	"cmp"
	"math"
	"slices"

	"abcdb/simulators/description"
	"abcdb/simulators/internal/formula"
)

// Read reads a file. Its errors begin with the name and the line.
func Read(name string, data []byte) (*Model, error) {
	d, err := parse(name, data)
	if err == nil {
		err = d.checkScope()
	}
	if err != nil {
		return nil, err
	}
	r := reader{Model: &Model{document: d, byID: map[string]*symbol{}}, functions: map[string]*element{}}
	model := d.root.child("model")
	for _, step := range []func(model *element){r.declare, r.readReactions, r.readAssignments, r.readEvents, r.checkCycles} {
		step(model)
		if r.err != nil {
			return nil, r.err
		}
	}
	return r.Model, nil
}

// newSymbol takes the value from an attribute, if that is there.
func (r *reader) newSymbol(e *element, kind, attribute string) *symbol {
	s := &symbol{Symbol: description.Symbol{Kind: kind, Value: math.NaN()}, line: e.line}
	s.constant = r.flag(e, "constant", kind == Parameter || kind == Compartment)
	if text := e.attribute(attribute); text != "" {
		var ok bool
		if s.Value, ok = parseNumber(text); !ok {
			r.fail(e.line, "%s is %q, which is not a number", attribute, text)
		}
		s.literal = formula.Number(s.Value)
	} else if kind == Compartment || kind == Stoichiometry {
		s.Value, s.literal = 1, formula.Number(1)
	}
	return s
}

func (r *reader) add(id string, s *symbol) *symbol {
	if earlier := r.byID[id]; earlier != nil {
		r.fail(s.line, "the id %s is already that of the %s on line %d", id, earlier.Kind, earlier.line)
	}
	s.ID, r.byID[id] = id, s
	r.symbols = append(r.symbols, s)
	return s
}

// declare reads all ids, since an expression may name one that comes later.
func (r *reader) declare(model *element) {
	points := map[string]bool{} // compartments without a size
	for _, e := range model.list("listOfCompartments") {
		s := r.add(r.id(e), r.newSymbol(e, Compartment, "size"))
		points[s.ID] = r.root.attribute("level") == "2" && e.attribute("spatialDimensions") == "0"
	}
	for _, e := range model.list("listOfParameters") {
		r.add(r.id(e), r.newSymbol(e, Parameter, "value"))
	}
	for _, e := range model.list("listOfSpecies") {
		attribute := "initialAmount"
		if e.attribute(attribute) == "" {
			attribute = "initialConcentration"
		} else if e.attribute("initialConcentration") != "" {
			r.fail(e.line, "the species %s has both an initialAmount and an initialConcentration", e.attribute("id"))
		}
		s := r.add(r.id(e), r.newSymbol(e, Species, attribute))
		s.compartment = r.find(e.line, e.attribute("compartment"), Compartment)
		s.boundary = r.flag(e, "boundaryCondition", false)
		s.isConcentration = !r.flag(e, "hasOnlySubstanceUnits", false) && !points[s.compartment.ID]
		s.givenConcentration = attribute == "initialConcentration"
		if id := cmp.Or(e.attribute("conversionFactor"), model.attribute("conversionFactor")); id != "" {
			s.conversion = formula.Name(r.find(e.line, id, Parameter).ID)
		}
	}
	for _, e := range model.list("listOfReactions") {
		r.declareReaction(e)
	}
	for _, e := range model.list("listOfFunctionDefinitions") {
		id := r.id(e)
		if r.functions[id] != nil || r.byID[id] != nil {
			r.fail(e.line, "the id %s of this function is used twice", id)
		}
		r.functions[id] = e
	}
}

// declareLocals gives a law's parameters names that a problem file can use.
func (r *reader) declareLocals(reaction *symbol, law *element) scope {
	locals := scope{names: map[string]*formula.Node{}, global: true}
	for _, e := range slices.Concat(law.list("listOfParameters"), law.list("listOfLocalParameters")) {
		id := r.id(e)
		if locals.names[id] != nil {
			r.fail(e.line, "the reaction %s has a second parameter %s", reaction.ID, id)
			break
		}
		name := reaction.ID + "_" + id
		for r.byID[name] != nil {
			name += "_"
		}
		r.add(name, r.newSymbol(e, Parameter, "value")).local = true
		locals.names[id] = formula.Name(name)
	}
	return locals
}

func references(reaction *element) []*element {
	return slices.Concat(reaction.list("listOfReactants"), reaction.list("listOfProducts"))
}

func (r *reader) declareReaction(e *element) {
	reaction := r.add(r.id(e), r.newSymbol(e, Reaction, ""))
	reaction.Ruled = true
	if r.flag(e, "fast", false) {
		r.fail(e.line, "%s is a fast reaction, and those are not supported; give it a large rate constant instead", reaction.ID)
	}
	for _, reference := range references(e) {
		if reference.attribute("id") != "" {
			r.add(r.id(reference), r.newSymbol(reference, Stoichiometry, "stoichiometry"))
		}
	}
}

func (r *reader) readReactions(model *element) {
	for _, e := range model.list("listOfReactions") {
		reaction := r.byID[e.attribute("id")]
		reaction.rule = r.expression(e.child("kineticLaw"), r.declareLocals(reaction, e.child("kineticLaw")))
		for i, reference := range references(e) {
			t := term{
				species: r.find(reference.line, reference.attribute("species"), Species), reaction: reaction,
				stoichiometry: r.byID[reference.attribute("id")], consumed: i < len(e.list("listOfReactants")),
			}
			if t.stoichiometry == nil {
				t.stoichiometry = r.newSymbol(reference, Stoichiometry, "stoichiometry")
			}
			t.stoichiometry.rule = r.expression(reference.child("stoichiometryMath"), globals)
			t.stoichiometry.Ruled = t.stoichiometry.rule.Node != nil
			if s := t.species; !s.boundary && !s.constant && reaction.rule.Node != nil {
				s.terms = append(s.terms, t)
			}
		}
	}
}

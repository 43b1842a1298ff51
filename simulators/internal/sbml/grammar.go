package sbml

import (
	"maps"
	"slices"
	"strings"

	"abcdb/internal/base/suggest"
)

// contents says what each element may hold. Whatever else it holds is refused,
// since passing over a misspelt list would quietly give another model.
var contents = map[string]string{
	"sbml": "model",
	"model": "listOfFunctionDefinitions listOfUnitDefinitions listOfCompartmentTypes listOfSpeciesTypes listOfCompartments listOfSpecies " +
		"listOfParameters listOfInitialAssignments listOfRules listOfConstraints listOfReactions listOfEvents",
	"listOfFunctionDefinitions": "functionDefinition", "functionDefinition": "math",
	"listOfUnitDefinitions": "unitDefinition", "unitDefinition": "listOfUnits", "listOfUnits": "unit",
	"listOfCompartmentTypes": "compartmentType", "listOfSpeciesTypes": "speciesType",
	"listOfCompartments": "compartment", "listOfSpecies": "species", "listOfParameters": "parameter",
	"listOfInitialAssignments": "initialAssignment", "initialAssignment": "math",
	"listOfRules": "assignmentRule rateRule algebraicRule", "assignmentRule": "math", "rateRule": "math", "algebraicRule": "math",
	"listOfConstraints": "constraint", "constraint": "math",
	"listOfReactions": "reaction", "reaction": "listOfReactants listOfProducts listOfModifiers kineticLaw",
	"listOfReactants": "speciesReference", "listOfProducts": "speciesReference", "listOfModifiers": "modifierSpeciesReference",
	"speciesReference": "stoichiometryMath", "stoichiometryMath": "math",
	"kineticLaw": "math listOfParameters listOfLocalParameters", "listOfLocalParameters": "localParameter",
	"listOfEvents": "event", "event": "trigger delay priority listOfEventAssignments",
	"trigger": "math", "delay": "math", "priority": "math", "listOfEventAssignments": "eventAssignment", "eventAssignment": "math",
}

func (d *document) checkContents(e *element) error {
	if e.name == "math" {
		return nil
	}
	allowed := strings.Fields(contents[e.name])
	for _, c := range e.children {
		switch {
		case len(allowed) == 0:
			return d.errorf(c.line, "<%s> cannot hold <%s>", e.name, c.name)
		case !slices.Contains(allowed, c.name):
			return d.errorf(c.line, "in <%s>, %w", e.name, suggest.Unknown("element", c.name, allowed))
		case !strings.HasPrefix(e.name, "listOf") && e.child(c.name) != c:
			return d.errorf(c.line, "<%s> has a second <%s>", e.name, c.name)
		}
		if err := d.checkContents(c); err != nil {
			return err
		}
	}
	return nil
}

// checkScope refuses what is not the core of levels 2 and 3.
func (d *document) checkScope() error {
	if level := d.root.attribute("level"); level != "2" && level != "3" {
		return d.errorf(d.root.line, "SBML level %q is not supported; convert the model to level 2 or 3", level)
	}
	model := d.root.child("model")
	lawless := slices.ContainsFunc(model.list("listOfReactions"), func(r *element) bool { return r.child("kineticLaw") == nil })
	for _, name := range slices.Sorted(maps.Keys(d.uses)) {
		if d.required[name] || name == "fbc" && lawless {
			return d.errorf(d.uses[name], "the SBML package %s is not supported, only the core; export the model without it", name)
		}
	}
	if model == nil {
		return d.errorf(d.root.line, "the file has no <model>")
	}
	return d.checkContents(d.root)
}

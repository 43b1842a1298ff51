package sampler

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"abcdb/internal/base/badinput"
)

// With these, a view stays within SQLite's 2,000 columns.
const maxParameters, maxDerived = 500, 1000

var identifier = regexp.MustCompile(`^[\pL_][\pL\pN_]*$`) // a counted repetition is slow to compile

// reservedNames stand beside the parameters in views, exports and command
// lines.
var reservedNames = []string{
	"run_id", "chain", "iteration", "weight", "outcome", "distance", "surrogate_version",
	"seed", "status", "seconds", "message", "output", "proposal_id", "simulation_id",
}

// ValidateParameters checks that the names can be columns of a table. It is for a
// new problem: [Problem.Validate] lets a stored run keep the names true and false.
func ValidateParameters(parameters []Parameter) error {
	err := validateColumns(parameters, nil)
	for _, p := range parameters {
		err = cmp.Or(err, refuseTruthValue("parameters", p.Name))
	}
	return err
}

func validateColumns(parameters []Parameter, derived []string) error {
	if len(parameters) == 0 || len(parameters) > maxParameters {
		return badinput.Errorf("%s: there are %d; a problem needs 1 to %d", badinput.Key("parameters"), len(parameters), maxParameters)
	}
	if len(derived) > maxDerived {
		return badinput.Errorf("%s: there are %d; a problem may have up to %d", badinput.Key("derived"), len(derived), maxDerived)
	}
	taken := columnNames{}
	for _, p := range parameters {
		if err := taken.add("parameters", p.Name); err != nil {
			return err
		}
		if p.Prior.String() == "" {
			return badinput.Errorf("%s: it has no prior", badinput.Key("parameters."+p.Name))
		}
	}
	for _, name := range derived {
		if err := cmp.Or(taken.add("derived", name), refuseTruthValue("derived", name)); err != nil {
			return err
		}
	}
	return nil
}

// columnNames maps a name as SQL sees it to the name as it was written.
type columnNames map[string]string

func (taken columnNames) add(table, name string) error {
	folded := foldAsSQL(name)
	switch {
	case !identifier.MatchString(name) || utf8.RuneCountInString(name) > 64:
		return badinput.Errorf("%s: %.80q is not a name: use up to 64 letters, digits and _, and do not start with a digit", badinput.Key(table), name)
	case slices.Contains(reservedNames, folded):
		return badinput.Errorf("%s: the name is taken by a column of the results; choose another, such as %s_", badinput.Key(table+"."+name), name)
	case taken[folded] != "":
		return badinput.Errorf("%s: SQL ignores letter case, so it cannot tell this name from %s", badinput.Key(table+"."+name), taken[folded])
	}
	taken[folded] = name
	return nil
}

// refuseTruthValue keeps out the two names that SQLite gives to no column of a view.
func refuseTruthValue(table, name string) error {
	if folded := foldAsSQL(name); folded == "true" || folded == "false" {
		return badinput.Errorf("%s: SQL would take the name for a truth value; choose another, such as %s_", badinput.Key(table+"."+name), name)
	}
	return nil
}

// foldAsSQL lowers A to Z, the only letters whose case SQLite ignores.
func foldAsSQL(name string) string {
	return strings.Map(func(r rune) rune {
		if 'A' <= r && r <= 'Z' {
			return r + 'a' - 'A'
		}
		return r
	}, name)
}

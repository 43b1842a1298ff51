package petab

import "abcdb/internal/base/suggest"

// A change is one assignment of a condition.
type change struct {
	row
	target, value string
}

func (r *reader) readConditions(rows []row) error {
	r.conditions = map[string][]change{}
	for _, row := range rows {
		id, changes := row.get("conditionId"), []change{}
		if _, twice := r.conditions[id]; id == "" || twice && r.Version == 1 {
			return row.errorf("the conditionId %.80q is empty, or given twice", id)
		}
		if r.Version == 1 {
			for i, target := range row.names {
				if value := row.at(i); value != "" && i != row.column("conditionId") && i != row.column("conditionName") {
					changes = append(changes, change{row, target, value})
				}
			}
		} else if row.get("targetId") != "" || row.get("targetValue") != "" {
			changes = []change{{row, row.get("targetId"), row.get("targetValue")}}
		}
		for _, c := range changes {
			if err := r.checkTarget(c); err != nil {
				return err
			}
		}
		r.conditions[id] = append(r.conditions[id], changes...)
	}
	return nil
}

func (r *reader) checkTarget(c change) error {
	symbol, inModel := r.symbol(c.target)
	_, isParameter := r.parameters[c.target]
	switch {
	case isParameter:
		return c.errorf("%s is in the parameter table, so a condition cannot set it", c.target)
	case symbol.Kind == "reaction":
		return c.errorf("%s is a reaction, so a condition cannot set it", c.target)
	case inModel || r.formulaWords[c.target]:
		return nil
	}
	return c.errorf("neither the model nor an observable has it: %w", suggest.Unknown("target", c.target, keys(r.symbols)))
}

func (r *reader) changesOf(row row, column string) ([]change, error) {
	id := row.get(column)
	changes, known := r.conditions[id]
	if !known && (id != "" || r.Version == 1) {
		return nil, row.errorf("%w", suggest.Unknown(column, id, keys(r.conditions)))
	}
	return changes, nil
}

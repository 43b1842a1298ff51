package problem

import (
	"slices"

	"abcdb/internal/base/numeric"
	"abcdb/sampler"
	"abcdb/simulators/description"
)

// A field is a key of the problem file: a value to store, or a table of fields.
type field struct {
	name   string
	store  func(*node) error
	fields []field
	// target points to the value. If it is optional, zero stands for its absence.
	target   any
	optional bool
	// A model that has this key is of the kind that it makes. If there are kinds,
	// only those take it.
	makes description.Kind
	kinds []string
}

func key[T any](name string, target *T, parse parser[T]) field {
	return field{name: name, target: target, store: func(n *node) (err error) {
		*target, err = parse(n)
		return err
	}}
}

func optionalKey[T any](name string, target *T, parse parser[T]) field {
	f := key(name, target, parse)
	f.optional = true
	return f
}

// An entry is a member of a table, with a name.
type entry interface {
	field | sampler.Parameter | description.Constant | description.Definition | description.Condition
}

func nameOf[T entry](e T) string {
	switch e := any(e).(type) {
	case field:
		return e.name
	case description.Constant:
		return e.Name
	case description.Definition:
		return e.Name
	case description.Condition:
		return e.Name
	}
	return any(e).(sampler.Parameter).Name
}

// named returns the entry of that name.
func named[T entry](entries []T, name string) (e T, found bool) {
	if i := slices.IndexFunc(entries, func(e T) bool { return nameOf(e) == name }); i >= 0 {
		return entries[i], true
	}
	return e, false
}

func names[T entry](entries []T) []string {
	return numeric.Map(entries, nameOf)
}

// table is a field whose entries replace those of the same name, or follow them.
func table[T entry](name string, target *[]T, parse parser[T]) field {
	return field{name: name, target: target, store: func(n *node) error {
		given, err := entries(parse)(n)
		*target = merge(*target, given)
		return err
	}}
}

func merge[T entry](old, given []T) []T {
	merged := slices.Clone(old)
	for _, e := range given {
		if i := slices.IndexFunc(old, func(o T) bool { return nameOf(o) == nameOf(e) }); i >= 0 {
			merged[i] = e
		} else {
			merged = append(merged, e)
		}
	}
	return merged
}

func section(name string, fields ...field) field { return field{name: name, fields: fields} }

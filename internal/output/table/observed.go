package table

import (
	"math"
	"slices"

	"abcdb/sampler/dataset"
)

// OfObserved lays data out in the form of a wide observed file.
func OfObserved(data dataset.Table) (header []string, rows [][]Cell) {
	for values := range slices.Chunk(data.Values, len(data.Columns)) {
		row := inputCells(data, len(rows))
		for _, v := range values {
			cell := Float(v)
			if math.IsNaN(v) {
				cell = Text("NA") // an empty line would be skipped
			}
			row = append(row, cell)
		}
		rows = append(rows, row)
	}
	return append(inputNames(data), data.Columns...), rows
}

// OfLong lays data out in the form of a long file, which has no row for a missing value.
func OfLong(data dataset.Table, variable, value string) (header []string, rows [][]Cell) {
	for i, v := range data.Values {
		if !math.IsNaN(v) {
			rows = append(rows, append(inputCells(data, i/len(data.Columns)), Text(data.Columns[i%len(data.Columns)]), Float(v)))
		}
	}
	return append(inputNames(data), variable, value), rows
}

func inputNames(data dataset.Table) []string {
	names := slices.DeleteFunc([]string{data.ConditionColumn, data.TimeColumn}, func(name string) bool { return name == "" })
	for _, c := range data.Covariates {
		names = append(names, c.Name)
	}
	return names
}

func inputCells(data dataset.Table, row int) (cells []Cell) {
	if data.ConditionColumn != "" {
		cells = append(cells, Text(data.Conditions[row]))
	}
	if data.TimeColumn != "" {
		cells = append(cells, Float(data.Times[row]))
	}
	for _, c := range data.Covariates {
		cells = append(cells, Float(c.Values[row]))
	}
	return cells
}

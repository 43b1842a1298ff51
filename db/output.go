package db

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
)

// outputJSON writes null for the values of an invalid output that JSON lacks.
func outputJSON(output []float64) string {
	if output == nil {
		return ""
	}
	text := []byte{'['}
	for i, v := range output {
		if i > 0 {
			text = append(text, ',')
		}
		if finiteOrNull(v).Valid {
			text = strconv.AppendFloat(text, v, 'g', -1, 64)
		} else {
			text = append(text, "null"...)
		}
	}
	return string(append(text, ']'))
}

// parseOutput reverses outputJSON, several times as fast as encoding/json would.
func parseOutput(text []byte) ([]float64, error) {
	if text == nil {
		return nil, nil
	}
	output := make([]float64, 0, bytes.Count(text, []byte{','})+1)
	for field := range bytes.FieldsFuncSeq(text, func(r rune) bool { return r == ',' || r == '[' || r == ']' }) {
		if string(field) == "null" {
			output = append(output, math.NaN())
			continue
		}
		v, err := strconv.ParseFloat(string(field), 64)
		if err != nil {
			return nil, fmt.Errorf("a stored output is damaged: %w", err)
		}
		output = append(output, v)
	}
	return output, nil
}

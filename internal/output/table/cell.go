package table

import (
	"encoding/hex"
	"fmt"
	"math"
	"strconv"

	"abcdb/internal/base/numeric"
)

type kind uint8

const (
	null kind = iota
	integer
	float
	text
)

// A Cell is one value. The zero Cell is missing.
type Cell struct {
	kind kind
	// least is the fewest digits that a float may be shown with.
	least   uint8
	integer int64
	float   float64
	text    string
}

// Int makes a cell of a whole number.
func Int[T ~int | ~int32 | ~int64](v T) Cell { return Cell{kind: integer, integer: int64(v)} }

// Float makes a cell of a number. NaN is missing.
func Float(v float64) Cell {
	if math.IsNaN(v) {
		return Cell{}
	}
	return Cell{kind: float, float: v}
}

// Floats is [Float] for each number.
func Floats(values ...float64) []Cell { return numeric.Map(values, Float) }

// Estimate is [Float] for a number that a table must show to within its spread.
func Estimate(v, spread float64) Cell {
	c := Float(v)
	if digits := math.Log10(math.Abs(v)/spread) + 2; !c.Missing() && digits > 0 && !math.IsInf(digits, 0) {
		c.least = uint8(min(digits, 15))
	}
	return c
}

// Text makes a cell of text, which may hold anything.
func Text[T ~string](v T) Cell { return Cell{kind: text, text: string(v)} }

// OptionalText is [Text], but missing if v is empty.
func OptionalText[T ~string](v T) Cell {
	if v == "" {
		return Cell{}
	}
	return Text(v)
}

// Scan makes a Cell a target for SQL values. A blob becomes hexadecimal text.
func (c *Cell) Scan(value any) error {
	switch v := value.(type) {
	case nil:
		*c = Cell{}
	case int64:
		*c = Int(v)
	case float64:
		*c = Float(v)
	case string:
		*c = Text(v)
	case []byte:
		*c = Text(hex.EncodeToString(v))
	default:
		*c = Text(fmt.Sprint(v))
	}
	return nil
}

// Missing reports whether the cell has no value.
func (c Cell) Missing() bool { return c.kind == null }

// Number returns a numeric cell's value, and NaN for any other.
func (c Cell) Number() float64 {
	switch c.kind {
	case integer:
		return float64(c.integer)
	case float:
		return c.float
	}
	return math.NaN()
}

// AppendExact appends the shortest text that reads back as v.
func AppendExact(line []byte, v float64) []byte {
	switch size := math.Abs(v); {
	case math.IsInf(v, 1):
		return append(line, "Inf"...)
	case size == 0 || 1e-5 <= size && size < 1e15:
		return strconv.AppendFloat(line, v, 'f', -1, 64)
	}
	return strconv.AppendFloat(line, v, 'g', -1, 64)
}

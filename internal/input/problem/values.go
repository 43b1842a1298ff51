package problem

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/suggest"
)

// A parser turns a node into a Go value, or says what the node must be.
type parser[T any] func(*node) (T, error)

func (n *node) mustBe(what string) error {
	found := fmt.Sprint(n.value)
	switch v := n.value.(type) {
	case nil:
		found = "a table"
	case []*node:
		found = "a list"
		if len(v) > 0 && v[0].isTable() {
			found = "a list of tables; write [single] brackets"
		}
	case string:
		found = fmt.Sprintf("the text %.60q", v)
	case time.Time, toml.LocalDate, toml.LocalTime, toml.LocalDateTime:
		found = "a date or a time of day"
	}
	return fmt.Errorf("it must be %s, not %s", what, found)
}

// typed returns a value as the user typed it on the command line, where TOML's
// rules for numbers and text would only be in the way.
func (n *node) typed() (string, bool) {
	_, isList := n.items()
	return n.typedAs, n.typedAs != "" && !n.isTable() && !isList
}

func text[T ~string](n *node) (T, error) {
	if s, ok := n.value.(string); ok {
		return T(s), nil
	}
	if s, ok := n.typed(); ok {
		return T(s), nil
	}
	return "", n.mustBe("text in quotes")
}

func oneOf(choices ...string) parser[string] {
	return func(n *node) (string, error) {
		choice, err := text[string](n)
		if err == nil && !slices.Contains(choices, choice) {
			err = suggest.Unknown("value", choice, choices)
		}
		return choice, err
	}
}

func boolean(n *node) (bool, error) {
	b, ok := n.value.(bool)
	if !ok {
		return false, n.mustBe("true or false")
	}
	return b, nil
}

func number(n *node) (float64, error) {
	var v float64
	switch value := n.value.(type) {
	case int64:
		v = float64(value)
	case float64:
		v = value
	case string:
		s, _ := n.typed()
		var err error
		if v, err = strconv.ParseFloat(s, 64); err != nil {
			return 0, n.mustBe("a number")
		}
	default:
		return 0, n.mustBe("a number")
	}
	if !numeric.Finite(v) {
		return 0, n.mustBe("a finite number")
	}
	return v, nil
}

func whole[T int | int64](n *node) (T, error) {
	if v, ok := n.value.(int64); ok && int64(T(v)) == v {
		return T(v), nil
	}
	// Beyond 2^53 a float no longer says which whole number was meant.
	v, err := number(n)
	if err != nil || v != math.Trunc(v) {
		return 0, n.mustBe("a whole number")
	}
	if math.Abs(v) > 1<<53 || float64(T(v)) != v {
		return 0, fmt.Errorf("%v is too large", v)
	}
	return T(v), nil
}

// duration reads "1h30m" or "2d", or a number of seconds.
func duration(n *node) (time.Duration, error) {
	const longest = 100 * 365 * 24 * 3600
	seconds, err := number(n)
	if s, ok := n.value.(string); ok && err != nil {
		seconds, err = parseSeconds(strings.ReplaceAll(s, " ", ""))
	}
	if err != nil || !(0 <= seconds && seconds <= longest) {
		return 0, n.mustBe(`a length of time, such as "30s", "10m", "1h30m" or "2d"`)
	}
	return time.Duration(math.Round(seconds * float64(time.Second))), nil
}

func parseSeconds(s string) (float64, error) {
	count, rest, found := strings.Cut(s, "d")
	if !found {
		d, err := time.ParseDuration(s)
		return d.Seconds(), err
	}
	days, err := strconv.ParseFloat(count, 64)
	if err != nil || rest == "" {
		return days * 24 * 3600, err
	}
	d, err := time.ParseDuration(rest)
	return days*24*3600 + d.Seconds(), err
}

// positive is for keys whose zero would be taken for their absence.
func positive[T ~int | ~int64 | ~float64](parse parser[T]) parser[T] {
	return func(n *node) (T, error) {
		v, err := parse(n)
		if err == nil && v <= 0 {
			err = n.mustBe("above 0")
		}
		return v, err
	}
}

func optional[T any](parse parser[T]) parser[*T] {
	return func(n *node) (*T, error) {
		v, err := parse(n)
		return &v, err
	}
}

func list[T any](example string, parse parser[T]) parser[[]T] {
	return func(n *node) ([]T, error) {
		items, ok := n.items()
		if !ok {
			return nil, n.mustBe("a list, such as " + example)
		}
		var values []T
		for i, item := range items {
			v, err := parse(item)
			if err != nil {
				return nil, childError{culprit(item, err), fmt.Errorf("item %d: %w", i+1, err)}
			}
			values = append(values, v)
		}
		return values, nil
	}
}

// oneOrMore is a list whose brackets may be left out around a single item.
func oneOrMore[T any](parse parser[T]) parser[[]T] {
	return func(n *node) ([]T, error) {
		if _, isList := n.items(); isList {
			return list("", parse)(n)
		}
		v, err := parse(n)
		return []T{v}, err
	}
}

// A childError is the fault of one entry of a table or a list.
type childError struct {
	child *node
	error
}

// entries reads a table whose keys the user chooses.
func entries[T any](parse parser[T]) parser[[]T] {
	return func(n *node) ([]T, error) {
		if !n.isTable() {
			return nil, n.mustBe("a table")
		}
		var values []T
		for _, child := range n.children {
			v, err := parse(child)
			if err != nil {
				return nil, childError{culprit(child, err), err}
			}
			values = append(values, v)
		}
		return values, nil
	}
}

// culprit returns the node within n that a parser's error is about.
func culprit(n *node, err error) *node {
	if e, ok := errors.AsType[childError](err); ok {
		return e.child
	}
	return n
}

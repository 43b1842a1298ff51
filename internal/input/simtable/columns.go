package simtable

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"abcdb/internal/base/numeric"
	"abcdb/sampler"
	"abcdb/sampler/dataset"
)

// columns says where a table has what. An absent column is -1.
type columns struct {
	names []string
	theta []int
	// values has the column of each observed value, unless an export holds all in output.
	values []int
	// The rest are an export's own.
	output, status, message, phase, rule, beyondGap, seed, distance int
}

func findColumns(header []string, parameters []sampler.Parameter, observed dataset.Table) (c columns, err error) {
	for _, name := range header {
		c.names = append(c.names, strings.TrimSpace(name))
	}
	for _, p := range parameters {
		at := c.find(p.Name)
		switch {
		case at < 0:
			return c, fmt.Errorf("there is no column for the parameter %s. The first line must name each parameter, and then the outputs; it has %s", p.Name, list(c.names))
		case slices.Contains(c.names[at+1:], c.names[at]):
			return c, fmt.Errorf("two columns are named %s; give the output another name", c.names[at])
		}
		c.theta = append(c.theta, at)
	}
	c.output, c.status = c.find("output"), c.find("status")
	if c.output >= 0 && c.status >= 0 {
		c.message, c.phase = c.find("message"), c.findOwn("phase")
		c.seed, c.distance = c.find("seed"), c.find("distance")
		c.rule, c.beyondGap = c.findOwn("rule"), c.findOwn("beyond_gap")
		return c, nil
	}
	c.output, c.phase, c.rule, c.beyondGap = -1, -1, -1, -1
	var rest []int
	for at, name := range c.names {
		// R and pandas write the rows' numbers first, under no name.
		if !slices.Contains(c.theta, at) && (at > 0 || name != "") {
			rest = append(rest, at)
		}
	}
	c.values, err = c.match(rest, observed)
	return c, err
}

// find prefers the exact spelling.
func (c columns) find(name string) int {
	if at := slices.Index(c.names, name); at >= 0 {
		return at
	}
	return slices.IndexFunc(c.names, func(other string) bool { return strings.EqualFold(name, other) })
}

// findOwn finds a column of the export's. Beside a parameter of that name, it has a dot.
func (c columns) findOwn(name string) int {
	if at := c.find(name); !slices.Contains(c.theta, at) {
		return at
	}
	return c.find("." + name)
}

// match gives each observed value one of the columns.
func (c columns) match(rest []int, observed dataset.Table) (values []int, err error) {
	names := numeric.Map(rest, func(at int) string { return c.names[at] })
	present := len(slices.DeleteFunc(slices.Clone(observed.Values), math.IsNaN))
	if len(rest) != len(observed.Values) && len(rest) != present {
		return nil, fmt.Errorf("beside the parameters it has %d columns (%s), but the observed data have %d values (%d rows of %s). "+
			"Give one column for each value, row after row, and no others", len(rest), list(names), len(observed.Values), observed.Rows(), list(observed.Columns))
	}
	if at := alphabetical(names); at >= 0 {
		return nil, fmt.Errorf("the column %.60q stands before %.60q, as if they had been sorted by name. "+
			"Order the outputs as the observed data are, row after row; if they are, rename them", names[at-1], names[at])
	}
	skipsMissing := len(rest) < len(observed.Values)
	// Names tell of the order only if all do: x1 to x99 may merely count.
	named := !slices.ContainsFunc(names, func(name string) bool { return variableOf(name, observed.Columns) == "" })
	for k, x := range observed.Values {
		if skipsMissing && math.IsNaN(x) {
			values = append(values, -1)
			continue
		}
		want := observed.Columns[k%len(observed.Columns)]
		if named && variableOf(c.names[rest[0]], observed.Columns) != want {
			return nil, fmt.Errorf("column %d is named %.60q, but its place is that of %s in row %d of the observed data. "+
				"Order the outputs row after row, each as %s", rest[0]+1, c.names[rest[0]], want, 1+k/len(observed.Columns), list(observed.Columns))
		}
		values, rest = append(values, rest[0]), rest[1:]
	}
	return values, nil
}

// variableOf returns the observed column that a name such as prey or prey_12 stands for, or "".
func variableOf(name string, variables []string) string {
	for _, stem := range []string{name, numbering.ReplaceAllString(name, ""), strings.TrimRight(name, "0123456789")} {
		if at := slices.IndexFunc(variables, func(v string) bool { return strings.EqualFold(v, stem) }); at >= 0 {
			return variables[at]
		}
	}
	return ""
}

// alphabetical finds y2 in y1, y10, y2: the first name whose number falls, among names
// that are sorted as text. It returns -1 if there is none.
func alphabetical(names []string) int {
	split := func(name string) (stem, number string) {
		name = strings.TrimSuffix(name, "]")
		stem = strings.TrimRight(name, "0123456789")
		return stem, name[len(stem):]
	}
	// A closing bracket sorts before the digits in some languages, and after them in others.
	if !slices.IsSorted(names) && !slices.IsSortedFunc(names, func(a, b string) int {
		return strings.Compare(strings.TrimSuffix(a, "]"), strings.TrimSuffix(b, "]"))
	}) {
		return -1
	}
	for at := 1; at < len(names); at++ {
		stem, number := split(names[at])
		isDecimal := decimal.MatchString(stem) // 0.25 does come before 0.5
		if stemBefore, before := split(names[at-1]); stem == stemBefore && len(number) < len(before) && !isDecimal {
			return at
		}
	}
	return -1
}

var decimal = regexp.MustCompile(`\d[._]$`)

var numbering = regexp.MustCompile(`[_.\[ ]\d+\]?$`)

func list(names []string) string {
	const most = 6
	if len(names) > most {
		return fmt.Sprintf("%.200s, ..., %.40s", strings.Join(names[:most-1], ", "), names[len(names)-1])
	}
	return fmt.Sprintf("%.240s", strings.Join(names, ", "))
}

package protocol

import (
	"bytes"
	"fmt"
	"math"
)

// numberLines reads the standard output of an args simulator. A line that holds
// only numbers is output, and any other line is log text as a whole, so that
// "step 3 of 10" adds nothing. It reads word by word, so a line of any length
// takes bounded memory.
type numberLines struct {
	values    []float64
	lineStart int // where this line's numbers start in values
	word      []byte
	line      []byte // the start of this line, for the log
	isText    bool
	commas    int // since the last number
	log       tail
	// headers holds the last lines of text before the first numbers, if they are kept.
	keepsHeaders bool
	headers      []string
}

const mostHeaders, longestHeader = 4, 1 << 20

func (n *numberLines) Write(p []byte) (int, error) {
	for _, c := range p {
		if c == '\n' || c == '\r' {
			n.endLine()
			continue
		}
		if len(n.line) <= excerptBytes || n.keepsHeaders && n.lineStart == 0 && len(n.line) < longestHeader {
			n.line = append(n.line, c)
		}
		switch {
		case n.isText:
		case c == ',':
			n.endWord()
			n.commas++
		case c == ' ' || c == '\t' || c == '\f' || c == '\v':
			n.endWord()
		default:
			n.word = append(n.word, c)
			n.isText = len(n.word) > longestNumber
		}
	}
	return len(p), nil
}

func (n *numberLines) endWord() {
	if len(n.word) == 0 || n.isText {
		return
	}
	v, ok := parseNumber(bytes.TrimPrefix(n.word, []byte("\ufeff")))
	if n.commas > 1 { // An empty field is a missing value.
		n.add(math.NaN())
	}
	n.add(v)
	n.word, n.commas, n.isText = n.word[:0], 0, !ok
}

func (n *numberLines) add(v float64) {
	if len(n.values) <= mostValues {
		n.values = append(n.values, v)
	}
}

func (n *numberLines) endLine() {
	n.endWord()
	if n.isText {
		n.values = n.values[:n.lineStart]
		_, _ = n.log.Write([]byte(excerpt(n.line) + "\n"))
		if n.keepsHeaders && n.lineStart == 0 {
			n.headers = append(n.headers[max(0, len(n.headers)-mostHeaders+1):], string(n.line))
		}
	}
	n.lineStart = len(n.values)
	n.word, n.line = n.word[:0], n.line[:0]
	n.isText, n.commas = false, 0
}

// finish returns the output, or what is wrong with it.
func (n *numberLines) finish() (output []float64, problem string) {
	n.endLine()
	switch {
	case len(n.values) == 0:
		return nil, "the simulator printed no line that holds only numbers, split by spaces or commas"
	case len(n.values) > mostValues:
		return nil, tooManyValues
	}
	return n.values, ""
}

var tooManyValues = fmt.Sprintf("the output has more than the limit of %d values", mostValues)

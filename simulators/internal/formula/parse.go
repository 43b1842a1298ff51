// Package formula compiles a model's expressions to instructions over an array
// of numbers, which run without allocating and can reach nothing else.
package formula

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"abcdb/internal/base/badinput"
)

// The limits of one expression: its characters, and its levels of nesting.
const (
	MaxLength = 4000
	maxDepth  = 100
)

// A Source is an expression and the place where the user wrote it.
type Source struct {
	Key  badinput.Place
	Text string
	// Offset is the number of characters before Text in the key's value.
	Offset int
	// Node, if not nil, stands in for Text.
	Node *Node
}

// Errorf reports a mistake at a character of the text, counted from 0.
func (s Source) Errorf(at int, format string, args ...any) error {
	return badinput.Errorf("%s, column %d: %w", s.Key, s.Offset+at+1, badinput.Errorf(format, args...))
}

// NamePattern matches a name. Dots are allowed, as in R.
const NamePattern = `[\pL_][\pL\pN_.]*`

var (
	wholeName = regexp.MustCompile(`^` + NamePattern + `$`)
	token     = regexp.MustCompile(`(?s)(` + NamePattern + `)|((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|\*\*|//|/\*|[<>=!]=|&&|\|\||.`)
	operators = strings.Fields("+ - * / ^ ** % < <= > >= == != && || ! ? : ( ) ,")
	// mistakes holds advice on what is an operator in other languages.
	mistakes = map[string]string{
		"=": "; compare with ==", "&": "; write && or and", "|": "; write || or or", "//": "; write floor(a / b)",
		"[": "; group with ( and )", "{": "; group with ( and )",
	}
)

// IsName reports whether an expression can refer to s.
func IsName(s string) bool { return wholeName.MatchString(s) }

// A tree is a parsed expression, in which every name and number is an
// identifier whose text is in words.
type tree struct {
	Source
	root ast.Node
	// words holds the names and numbers by the character that they start at.
	words map[int]string
}

// parse reads an expression. The parser is made for a larger language, with
// keywords, integers, strings and comments. So it is shown only our operators,
// with each name and number masked by letters of the same length.
func parse(s Source, taken func(name string) bool) (*tree, error) {
	length := utf8.RuneCountInString(s.Text)
	if length > MaxLength {
		return nil, s.Errorf(MaxLength, "the expression is longer than the limit of %d characters", MaxLength)
	}
	if strings.TrimSpace(s.Text) == "" {
		return nil, s.Errorf(0, "the expression is empty")
	}
	t := &tree{Source: s, words: map[int]string{}}
	masked, err := t.mask(taken)
	if err != nil {
		return nil, err
	}
	parsed, err := parser.Parse(masked)
	if err != nil {
		return nil, t.syntaxError(masked, err)
	}
	t.root = parsed.Node
	return t, nil
}

func (t *tree) mask(taken func(name string) bool) (string, error) {
	var masked strings.Builder
	var open []int
	afterValue := false
	for _, match := range token.FindAllStringSubmatch(t.Text, -1) {
		text, at := match[0], masked.Len()
		keyword := (text == "and" || text == "or" || text == "not") && !taken(text)
		word := (match[1] != "" || match[2] != "") && !keyword
		switch {
		case strings.TrimSpace(text) == "":
			masked.WriteByte(' ')
			continue
		case word && afterValue:
			return "", t.Errorf(at, "syntax error: an operator, such as *, is missing before %q", text)
		case word:
			t.words[at] = text
			text = strings.Repeat("x", utf8.RuneCountInString(text))
		case text == "(":
			if open = append(open, at); len(open) > maxDepth {
				return "", t.tooDeep(at)
			}
		case text == ")":
			if len(open) == 0 {
				return "", t.Errorf(at, `syntax error: this ")" closes nothing`)
			}
			open = open[:len(open)-1]
		case !keyword && !slices.Contains(operators, text):
			return "", t.Errorf(at, "syntax error: unexpected %q%s", text, mistakes[text])
		}
		afterValue = word || text == ")"
		masked.WriteString(text)
	}
	if len(open) > 0 {
		return "", t.Errorf(open[len(open)-1], `syntax error: this "(" is never closed`)
	}
	return masked.String(), nil
}

func (t *tree) tooDeep(at int) error {
	return t.Errorf(at, "the expression is nested deeper than the limit of %d levels", maxDepth)
}

// syntaxError words the parser's complaint in terms of the user's own text.
func (t *tree) syntaxError(masked string, err error) error {
	// An expression that ends too early is found out only at what is put behind it.
	_, beyond := parser.Parse(masked + " )")
	located, ok := errors.AsType[*file.Error](beyond)
	if !ok {
		return t.Errorf(0, "syntax error: %w", err)
	}
	if located.From >= len(masked) {
		return t.Errorf(len(strings.TrimRight(masked, " ")), "syntax error: the expression ends too early")
	}
	text := token.FindString(string([]rune(t.Text)[located.From:]))
	if text == "(" {
		return t.Errorf(located.From, `syntax error: an operator, such as *, is missing before "("`)
	}
	return t.Errorf(located.From, "syntax error: unexpected %q", text)
}

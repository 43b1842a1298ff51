package chart

import (
	"cmp"
	_ "embed"
	"html/template"
	"strings"
	"unicode/utf8"
)

type path struct {
	Ink
	Shape shape
	D     string
}

func newPath(ink Ink, s shape, outline string) path {
	ink.Width = cmp.Or(ink.Width, map[shape]float64{line: 1.6, dots: 4.5}[s])
	return path{ink, s, outline}
}

type label struct {
	X, Y, Size   float64
	Anchor, Text string
	Bold, Turned bool
}

// A view is what figure.svg.tmpl shows.
type view struct {
	Name          string
	Alone         bool
	Width, Height float64
	Drawings      []drawing
	Swatches      []path
	Labels        []label
}

//go:embed figure.svg.tmpl
var source string

var svg = template.Must(template.New("figure").Parse(source))

func render[T view | path](name string, data T) (template.HTML, error) {
	var out strings.Builder
	err := svg.ExecuteTemplate(&out, name, data)
	// XML has no room for most control characters, however they are escaped.
	return template.HTML(strings.Map(func(r rune) rune {
		if r < ' ' && r != '\n' {
			return utf8.RuneError
		}
		return r
	}, out.String())), err
}

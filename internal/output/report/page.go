package report

import (
	"encoding/base64"
	"html/template"
	"regexp"
	"strings"

	"abcdb/internal/base/numeric"
	"abcdb/internal/output/chart"
	"abcdb/internal/output/verdict"
)

// A page is what page.html.tmpl shows.
type page struct {
	Title, Version string
	Runs           []heading
	Sections       []*section
	Style          template.CSS
}

// A heading is the verdict on one run.
type heading struct {
	Label string
	Ink   chart.Ink
	Facts []fact
	verdict.Findings
	Lines []string
}

type fact struct{ Name, Value string }

// A section shows those of its parts that it has, in this order.
type section struct {
	ID, Title string
	Text      []string
	Table     *grid
	// TableKeys explain the bars of the table.
	TableKeys []chart.Key
	Figures   []chart.Figure
	// Width is that of its figures.
	Width    float64
	Listings []listing
}

// Layout is the class that sets so many figures in a row.
func (s *section) Layout() string {
	return map[float64]string{narrow: "three", wide: "two", full: "one"}[s.Width]
}

// Legend explains the marks of the figures, unless that of the table does.
func (s *section) Legend() []chart.Key {
	if s.TableKeys != nil {
		return s.TableKeys
	}
	return chart.Legend(s.Figures...)
}

var notInFileName = regexp.MustCompile(`[^\pL\pN_]+`)

// Saved returns a figure as a file.
func (s *section) Saved(f chart.Figure) (listing, error) {
	content, err := f.File()
	name := []rune(strings.Trim(notInFileName.ReplaceAllString(s.ID+" "+f.Name(), "-"), "-"))
	return listing{Name: string(name[:min(len(name), 60)]) + ".svg", Download: dataURL("image/svg+xml", content)}, err
}

func dataURL(kind, content string) template.URL {
	return template.URL("data:" + kind + ";base64," + base64.StdEncoding.EncodeToString([]byte(content)))
}

type grid struct {
	Header []cell
	Rows   [][]cell
}

type cell struct {
	Text, Class string
	Bar         []stretch
}

// A stretch is a part of a stacked bar.
type stretch struct {
	Colour  string
	Percent float64
}

// A listing is text to copy. One with a name is a file, folded away.
type listing struct {
	Name, Text string
	Download   template.URL
}

// The widths of figures and the heights of their frames, which the style sheet
// scales a little.
const (
	narrow, wide, full = 330, 500, 1000
	low, usual         = 140, 190
)

// The colours of runs and of chains are those of Okabe and Ito, which readers
// with colour blindness can tell apart.
var (
	palette = []chart.Ink{{Colour: "#0072b2"}, {Colour: "#d55e00"}, {Colour: "#009e73"}, {Colour: "#cc79a7"}, {Colour: "#e69f00"}, {Colour: "#56b4e9"}}
	black   = chart.Ink{Colour: "#1d2530"}
	grey    = chart.Ink{Colour: "#8a95a3"}
	dashed  = chart.Ink{Colour: black.Colour, Width: 1.1, Dashed: true}
)

func text(s string) cell { return cell{Text: s, Class: "text"} }

func cells(texts ...string) []cell {
	return numeric.Map(texts, func(s string) cell { return cell{Text: s} })
}

// widthFor returns the width at which that many figures fill their rows.
func widthFor(figures int) float64 {
	if figures <= 2 || figures == 4 {
		return wide
	}
	return narrow
}

func (s *section) add(c *chart.Chart, height float64) {
	s.Figures = append(s.Figures, c.Alone(s.Width, height))
}

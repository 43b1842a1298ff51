package chart

import (
	"cmp"
	_ "embed"
	"html/template"
	"math"
	"strings"
	"unicode/utf8"
)

// A Figure is charts in rows, with their frames in line. Only those of the first
// column have room for a y axis.
type Figure struct {
	Width float64
	Rows  []Row
}

// A Row has frames of that height.
type Row struct {
	Height float64
	Charts []*Chart
}

// Alone makes a figure of the chart, whose frame gets that height.
func (c *Chart) Alone(width, height float64) Figure {
	return Figure{width, []Row{{height, []*Chart{c}}}}
}

// A Key explains an ink.
type Key struct {
	Ink  Ink
	Name string
}

// These are in the figure's units, which are about pixels.
const (
	letterWidth = 6.6
	lineHeight  = 17
	gap         = 8
)

func widest(ticks []tick) (width float64) {
	for _, t := range ticks {
		width = max(width, letterWidth*float64(utf8.RuneCountInString(t.label)))
	}
	return width
}

func (f Figure) layOut() (frames []frame, height float64) {
	left, columns := 4.0, 1
	for _, row := range f.Rows {
		first, margin := frame{Chart: row.Charts[0], Height: row.Height}, 0.0
		if !first.y.Bare {
			margin = 9 + math.Ceil(widest(first.yTicks()))
		}
		if first.y.Label != "" {
			margin += lineHeight + 2
		}
		left, columns = max(left, margin), max(columns, len(row.Charts))
	}
	width := math.Floor((f.Width-left-4+gap)/float64(columns)) - gap
	for _, row := range f.Rows {
		if height += gap; row.Charts[0].title != "" {
			height += lineHeight - 2
		}
		for k, c := range row.Charts {
			frames = append(frames, frame{c, left + float64(k)*(width+gap), height, width, row.Height})
		}
		height += row.Height
		if x := row.Charts[0].x; !x.Bare && !x.Quiet {
			height += lineHeight + 2
		}
		if row.Charts[0].x.Label != "" {
			height += lineHeight
		}
	}
	return frames, height + 2
}

type path struct {
	Ink
	Shape shape
	D     string
}

type label struct {
	X, Y, Size   float64
	Anchor, Text string
	Bold, Turned bool
}

type drawing struct {
	frame
	Paths []path
}

type swatch struct {
	Ink
	X, Y float64
}

// A view is what figure.svg.tmpl shows.
type view struct {
	Name          string
	Alone         bool
	Width, Height float64
	Drawings      []drawing
	Swatches      []swatch
	Labels        []label
}

func (f frame) draw() (d drawing, labels []label) {
	const small, usual = 11, 12.5
	rules, bottom := mark{shape: grid, ink: Ink{Colour: "#e9edf1", Width: 1}}, f.Top+f.Height
	for _, t := range f.xTicks() {
		if rules.strokes = append(rules.strokes, []Point{{t.value, f.y.Min}, {t.value, f.y.Max}}); !f.x.Quiet {
			labels = append(labels, label{X: f.Left + f.labelAt(t), Y: bottom + 15, Size: small, Anchor: "middle", Text: t.label})
		}
	}
	for _, t := range f.yTicks() {
		if rules.strokes = append(rules.strokes, []Point{{f.x.Min, t.value}, {f.x.Max, t.value}}); !f.y.Quiet {
			labels = append(labels, label{X: f.Left - 5, Y: f.Top + min(max(f.down(t.value)+4, 7), f.Height), Size: small, Anchor: "end", Text: t.label})
		}
	}
	d.frame = f
	for _, m := range append([]mark{rules}, f.marks...) {
		if p := (path{m.ink, m.shape, f.path(m)}); p.D != "" {
			p.Width = cmp.Or(p.Width, map[shape]float64{line: 1.6, dots: 4.5}[m.shape])
			d.Paths = append(d.Paths, p)
		}
	}
	for _, n := range f.notes {
		x := min(f.Width*confine(n.at.X)+5, f.Width-letterWidth*float64(utf8.RuneCountInString(n.text)))
		labels = append(labels, label{X: tenth(f.Left + max(x, 2)), Y: tenth(f.Top + min(max(f.Height*(1-confine(n.at.Y))-5, 14), f.Height-3)), Size: small, Text: n.text})
	}
	if !f.x.Bare && !f.x.Quiet {
		bottom += lineHeight + 2
	}
	return d, append(labels,
		label{X: f.Left, Y: f.Top - 7, Size: 13, Bold: true, Text: fit(f.title, f.Width)},
		label{X: f.Left + f.Width/2, Y: bottom + 14, Size: usual, Anchor: "middle", Text: fit(f.x.Label, f.Width)},
		label{X: -(f.Top + f.Height/2), Y: 13, Size: usual, Anchor: "middle", Turned: true, Text: fit(f.y.Label, f.Height)})
}

// Name says what the figure shows.
func (f Figure) Name() string {
	first, last := f.Rows[0].Charts[0], f.Rows[len(f.Rows)-1].Charts[0]
	return strings.Join(strings.Fields(first.title+" "+first.y.Label+" "+last.x.Label), " ")
}

func (f Figure) view() view {
	frames, height := f.layOut()
	v := view{Name: f.Name(), Width: f.Width, Height: height}
	for _, frame := range frames {
		d, labels := frame.draw()
		v.Drawings, v.Labels = append(v.Drawings, d), append(v.Labels, labels...)
	}
	return v
}

//go:embed figure.svg.tmpl
var source string

var svg = template.Must(template.New("figure").Parse(source))

func (v view) render() (string, error) {
	var out strings.Builder
	err := svg.Execute(&out, v)
	// XML has no room for most control characters, however they are escaped.
	return strings.Map(func(r rune) rune {
		if r < ' ' && r != '\n' {
			return utf8.RuneError
		}
		return r
	}, out.String()), err
}

// SVG returns the figure as an element of a page.
func (f Figure) SVG() (template.HTML, error) {
	text, err := f.view().render()
	return template.HTML(text), err
}

// File returns the figure as a document, with a legend below it.
func (f Figure) File(legend []Key) (string, error) {
	v, x := f.view(), math.Inf(1)
	for _, key := range legend {
		name := fit(key.Name, 1.2*f.Width)
		width := 28 + 0.9*letterWidth*float64(utf8.RuneCountInString(name))
		if x+width > f.Width {
			x, v.Height = 4, v.Height+lineHeight
		}
		v.Swatches = append(v.Swatches, swatch{key.Ink, x, v.Height - 13})
		v.Labels, x = append(v.Labels, label{X: x + 14, Y: v.Height - 4, Size: 11, Text: name}), tenth(x+width)
	}
	v.Alone = true
	return v.render()
}

// fit shortens text to about that width, keeping the end, where long names differ.
func fit(text string, width float64) string {
	const boldLetterWidth = 7.8
	room := max(int(width/boldLetterWidth), 5)
	if utf8.RuneCountInString(text) <= room {
		return text
	}
	runes := []rune(text)
	return string(runes[:room/2]) + "…" + string(runes[len(runes)-(room-1)/2:])
}

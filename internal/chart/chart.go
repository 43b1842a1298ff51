// Package chart draws small plots as SVG, for a page or as files. They need no
// style sheet, so that any editor reads them alike, and their text stays text.
package chart

import (
	"math"
	"strconv"
)

// A Point is in the units of the axes.
type Point struct{ X, Y float64 }

// An Ink says how marks look. Zero is the usual width, and opaque.
type Ink struct {
	Colour         string
	Width, Opacity float64
	Dashed         bool
}

// Faint returns the ink with that opacity.
func (i Ink) Faint(opacity float64) Ink { i.Opacity = opacity; return i }

// Sized returns the ink for lines or dots of that width.
func (i Ink) Sized(width float64) Ink { i.Width = width; return i }

// A Chart is one plot. Later marks lie over earlier ones, and all are cut off at
// the axes.
type Chart struct {
	title string
	x, y  Axis
	marks []mark
	notes []note
}

type shape string

const (
	line shape = "line"
	area shape = "area"
	dots shape = "dots"
	grid shape = "grid"
)

type mark struct {
	shape   shape
	ink     Ink
	strokes [][]Point
}

// A note stands at shares of the axes.
type note struct {
	at   Point
	text string
}

// New returns an empty chart.
func New(title string, x, y Axis) *Chart { return &Chart{title: title, x: x, y: y} }

// Lines joins the points of each stroke.
func (c *Chart) Lines(ink Ink, strokes ...[]Point) {
	c.marks = append(c.marks, mark{line, ink, strokes})
}

// Areas fills the polygons. One inside another is a hole.
func (c *Chart) Areas(ink Ink, polygons ...[]Point) {
	c.marks = append(c.marks, mark{area, ink, polygons})
}

// Dots marks the points that lie within the axes.
func (c *Chart) Dots(ink Ink, points []Point) {
	// One path does not darken where it overlaps itself, but several do.
	layers := make([][][]Point, 1, 4)
	if ink.Opacity > 0 {
		layers = layers[:cap(layers)]
	}
	for i, p := range points {
		if x, y := c.x.Share(p.X), c.y.Share(p.Y); 0 <= x && x <= 1 && 0 <= y && y <= 1 {
			layers[i%len(layers)] = append(layers[i%len(layers)], points[i:i+1])
		}
	}
	for _, layer := range layers {
		c.marks = append(c.marks, mark{dots, ink, layer})
	}
}

// Horizontal draws a line across the chart at y, and names it.
func (c *Chart) Horizontal(ink Ink, y float64, name string) {
	c.Lines(ink, []Point{{c.x.Min, y}, {c.x.Max, y}})
	c.notes = append(c.notes, note{Point{0, c.y.Share(y)}, name})
}

// Vertical draws a line up the chart at x, and names it.
func (c *Chart) Vertical(ink Ink, x float64, name string) {
	c.Lines(ink, []Point{{x, c.y.Min}, {x, c.y.Max}})
	c.notes = append(c.notes, note{Point{c.x.Share(x), 1}, name})
}

// Note writes in the upper left corner.
func (c *Chart) Note(text string) { c.notes = append(c.notes, note{Point{0, 1}, text}) }

// A frame is a chart at its place: the box inside its axes.
type frame struct {
	*Chart
	Left, Top, Width, Height float64
}

// across and down place a value in the frame. What lies far outside is drawn in,
// since browsers drop paths with huge coordinates.
func (f frame) across(x float64) float64 { return tenth(f.Width * confine(f.x.Share(x))) }
func (f frame) down(y float64) float64   { return tenth(f.Height * (1 - confine(f.y.Share(y)))) }

func confine(share float64) float64 {
	if math.IsNaN(share) {
		return -1
	}
	return min(max(share, -1), 2)
}

func tenth(x float64) float64 { return math.Round(10*x) / 10 }

func (f frame) path(m mark) string {
	var path []byte
	for _, stroke := range m.strokes {
		command := byte('M')
		for _, p := range stroke {
			path = strconv.AppendFloat(append(path, command), f.across(p.X), 'f', -1, 64)
			path, command = strconv.AppendFloat(append(path, ' '), f.down(p.Y), 'f', -1, 64), 'L'
		}
		if len(stroke) == 1 {
			path = append(path, "h0"...) // a round cap makes it a dot
		}
	}
	return string(path)
}

func (f frame) yTicks() []tick { return f.y.ticks(min(max(int(f.Height/22), 4), 8)) }

func (f frame) xTicks() (ticks []tick) {
	for most := int(f.Width / 36); most > 0; most-- {
		ticks = f.x.ticks(most)
		crowded := false
		for k := 1; k < len(ticks); k++ {
			crowded = crowded || f.labelAt(ticks[k])-f.labelAt(ticks[k-1]) < widest(ticks)+6
		}
		if !crowded {
			return ticks
		}
	}
	return ticks[:min(len(ticks), 1)]
}

// labelAt keeps the label of a tick near an end from reaching far beyond it.
func (f frame) labelAt(t tick) float64 {
	half := widest([]tick{t})/2 - 2
	return tenth(min(max(f.across(t.value), half), f.Width-half))
}

// Package chart draws small plots as SVG, for a page or as files. They need no
// style sheet, so that any editor reads them alike, and their text stays text.
package chart

// A Point is in the units of the axes.
type Point struct{ X, Y float64 }

// An Ink says how marks look. Zero is the usual width, and opaque.
type Ink struct {
	Colour         string
	Width, Opacity float64
	Dashed         bool
	// Name, if given, enters the marks in the legend.
	Name string
}

// Named returns the ink for marks that the legend explains so.
func (i Ink) Named(name string) Ink { i.Name = name; return i }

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
	bars shape = "bars"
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

// Bars are [Chart.Lines] that end square, exactly at their points.
func (c *Chart) Bars(ink Ink, strokes ...[]Point) {
	c.marks = append(c.marks, mark{bars, ink, strokes})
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

package chart

import (
	"html/template"
	"math"
	"strings"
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
		height += gap
		if row.Charts[0].title != "" {
			height += lineHeight - 2
		}
		for k, c := range row.Charts {
			placed := frame{Chart: c, Left: left + float64(k)*(width+gap), Top: height, Width: width, Height: row.Height, margin: 2}
			if k == 0 {
				placed.margin = left - 2
			}
			frames = append(frames, placed)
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

// SVG returns the figure as an element of a page.
func (f Figure) SVG() (template.HTML, error) { return render("figure", f.view()) }

// File returns the figure as a document, with its legend below it.
func (f Figure) File() (string, error) {
	v, x := f.view(), math.Inf(1)
	for _, key := range Legend(f) {
		name := fit(key.ink.Name, 1.2*f.Width)
		width := swatchWidth + 16 + 0.9*textWidth(name)
		if x+width > f.Width {
			x, v.Height = 4, v.Height+lineHeight
		}
		v.Swatches = append(v.Swatches, key.swatch(x, v.Height-14))
		v.Labels = append(v.Labels, label{X: x + swatchWidth + 4, Y: v.Height - 4, Size: smallLetters, Text: name})
		x = tenth(x + width)
	}
	v.Alone = true
	text, err := render("figure", v)
	return string(text), err
}

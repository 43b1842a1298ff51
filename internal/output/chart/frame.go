package chart

import (
	"fmt"
	"math"
	"strconv"
)

// A frame is a chart at its place: the box inside its axes.
type frame struct {
	*Chart
	Left, Top, Width, Height float64
	// margin is the free room on its left.
	margin float64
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

// One tick gives no scale, so an axis may have this many more than are comfortable.
const spareTicks = 4

func (f frame) yTicks() (ticks []tick) {
	comfortable := min(max(int(f.Height/22), 4), 8)
	for most := comfortable; len(ticks) < 2 && most <= comfortable+spareTicks; most++ {
		ticks = f.y.ticks(most)
	}
	return ticks
}

func (f frame) xTicks() (best []tick) {
	comfortable := int(f.Width / 36)
	for most := 1; most <= comfortable || len(best) < 2 && most <= comfortable+spareTicks; most++ {
		ticks := f.x.ticks(most)
		for len(best) < 2 && f.crowded(ticks) {
			ticks = everyOther(ticks)
		}
		if !f.crowded(ticks) && len(ticks) >= len(best) {
			best = ticks
		}
	}
	return best
}

func everyOther(ticks []tick) (kept []tick) {
	for k := 0; k < len(ticks); k += 2 {
		kept = append(kept, ticks[k])
	}
	return kept
}

func (f frame) crowded(ticks []tick) bool {
	for k := 1; k < len(ticks); k++ {
		if f.labelAt(ticks[k])-f.labelAt(ticks[k-1]) < widest(ticks)+6 {
			return true
		}
	}
	return false
}

// labelAt keeps the label of a tick near an end from reaching beyond the room there.
func (f frame) labelAt(t tick) float64 {
	half := widest([]tick{t}) / 2
	return tenth(min(max(f.across(t.value), half-f.margin), f.Width+2-half))
}

// A drawing is a frame as figure.svg.tmpl shows it.
type drawing struct {
	frame
	Paths []path
	// Ticks is the path of the small marks outside the axes.
	Ticks string
}

const smallLetters, usualLetters, titleLetters = 11, 12.5, 13

func (f frame) draw() (drawing, []label) {
	d, rules := drawing{frame: f}, mark{shape: grid, ink: Ink{Colour: "#e9edf1", Width: 1}}
	var labels []label
	for _, t := range f.xTicks() {
		rules.strokes = append(rules.strokes, []Point{{t.value, f.y.Min}, {t.value, f.y.Max}})
		if !f.x.Quiet {
			d.Ticks += fmt.Sprintf("M%g %gv3", tenth(f.Left+f.across(t.value)), tenth(f.Top+f.Height))
			labels = append(labels, label{X: tenth(f.Left + f.labelAt(t)), Y: f.Top + f.Height + 15, Size: smallLetters, Anchor: "middle", Text: t.label})
		}
	}
	for _, t := range f.yTicks() {
		rules.strokes = append(rules.strokes, []Point{{f.x.Min, t.value}, {f.x.Max, t.value}})
		if !f.y.Quiet {
			d.Ticks += fmt.Sprintf("M%g %gh-3", f.Left, tenth(f.Top+f.down(t.value)))
			labels = append(labels, label{X: f.Left - 5, Y: f.Top + min(max(f.down(t.value)+4, 7), f.Height), Size: smallLetters, Anchor: "end", Text: t.label})
		}
	}
	for _, m := range append([]mark{rules}, f.marks...) {
		if outline := f.path(m); outline != "" {
			d.Paths = append(d.Paths, newPath(m.ink, m.shape, outline))
		}
	}
	return d, append(labels, f.captions()...)
}

// captions are the notes, the title and the names of the axes.
func (f frame) captions() (labels []label) {
	for _, n := range f.notes {
		x := max(min(f.Width*confine(n.at.X)+5, f.Width-textWidth(n.text)), 2)
		y := min(max(f.Height*(1-confine(n.at.Y))-5, 14), f.Height-3)
		labels = append(labels, label{X: tenth(f.Left + x), Y: tenth(f.Top + y), Size: smallLetters, Text: n.text})
	}
	bottom := f.Top + f.Height
	if !f.x.Bare && !f.x.Quiet {
		bottom += lineHeight + 2
	}
	return append(labels,
		label{X: f.Left, Y: f.Top - 7, Size: titleLetters, Bold: true, Text: fit(f.title, f.Width)},
		label{X: f.Left + f.Width/2, Y: bottom + 14, Size: usualLetters, Anchor: "middle", Text: fit(f.x.Label, f.Width)},
		label{X: -(f.Top + f.Height/2), Y: 13, Size: usualLetters, Anchor: "middle", Turned: true, Text: fit(f.y.Label, f.Height)})
}

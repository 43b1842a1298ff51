package chart

import (
	"fmt"
	"html/template"
	"slices"
)

// A Key explains the marks of a named ink, and looks as they do.
type Key struct {
	ink   Ink
	shape shape
}

// Patch returns the key of an area that is drawn outside any chart.
func Patch(ink Ink) Key { return Key{ink, area} }

// Legend has a key for each name among the marks that the figures show.
func Legend(figures ...Figure) (keys []Key) {
	for _, f := range figures {
		for _, row := range f.Rows {
			for _, c := range row.Charts {
				keys = c.appendKeys(keys)
			}
		}
	}
	return keys
}

func (c *Chart) appendKeys(keys []Key) []Key {
	for _, m := range c.marks {
		shown := slices.ContainsFunc(m.strokes, func(stroke []Point) bool { return len(stroke) > 0 })
		if shown && m.ink.Name != "" && !slices.ContainsFunc(keys, func(k Key) bool { return k.ink.Name == m.ink.Name }) {
			keys = append(keys, Key{m.ink, m.shape})
		}
	}
	return keys
}

// Name is that of its ink.
func (k Key) Name() string { return k.ink.Name }

// SVG returns the key's picture as an element of a page.
func (k Key) SVG() (template.HTML, error) { return render("swatch", k.swatch(0, 0)) }

const swatchWidth = 18

// swatch draws the key in a box 12 high, from that corner.
func (k Key) swatch(x, y float64) path {
	switch k.shape {
	case line:
		return newPath(k.ink.Sized(2), line, fmt.Sprintf("M%g %gh15", tenth(x+1), tenth(y+6)))
	case dots:
		return newPath(k.ink.Sized(6), dots, fmt.Sprintf("M%g %gh0", tenth(x+9), tenth(y+6)))
	}
	return newPath(k.ink, area, fmt.Sprintf("M%g %gh16v10h-16z", tenth(x+1), tenth(y+1)))
}

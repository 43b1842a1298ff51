package chart

import (
	"unicode/utf8"
)

// These are in the figure's units, which are about pixels.
const (
	letterWidth = 6.6
	lineHeight  = 17
	gap         = 8
)

func textWidth(text string) float64 { return letterWidth * float64(utf8.RuneCountInString(text)) }

func widest(ticks []tick) (width float64) {
	for _, t := range ticks {
		width = max(width, textWidth(t.label))
	}
	return width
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

package progress

import (
	"fmt"
	"io"
	"strings"
)

// A bar is one line of a terminal that is drawn again and again. It leaves the
// cursor at the line's start, where the echo of Ctrl-C cannot make it wrap.
type bar struct {
	out     io.Writer
	columns func() int
}

func (b bar) draw(p Position, text string) {
	const shortest, longest = 5, 20
	if width := min(longest, b.columns()-len(text)-len("[]  ")); p.Total > 0 && width >= shortest {
		filled := int(float64(width) * min(1, float64(p.Done)/float64(p.Total)))
		text = fmt.Sprintf("[%-*s] %s", width, strings.Repeat("=", filled), text)
	}
	fmt.Fprintf(b.out, "\r%-*.*s\r", b.columns()-1, b.columns()-1, text)
}

func (b bar) erase() { b.draw(Position{}, "") }

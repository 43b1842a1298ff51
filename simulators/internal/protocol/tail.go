package protocol

import (
	"strings"
	"sync"
	"unicode"
)

const (
	tailBytes    = 2000
	excerptBytes = 200
)

// A tail keeps the end of what is written to it.
type tail struct {
	mu   sync.Mutex
	text []byte
	cut  bool
}

func (t *tail) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.cut = t.cut || len(t.text)+len(p) > tailBytes
	t.text = append(t.text, p[max(0, len(p)-tailBytes):]...)
	if extra := len(t.text) - tailBytes; extra > 0 {
		t.text = t.text[:copy(t.text, t.text[extra:])]
	}
	return len(p), nil
}

// take returns the text under a heading, or "" if there is none, and forgets it.
func (t *tail) take(heading string) string {
	t.mu.Lock()
	defer t.mu.Unlock()
	text := strings.TrimSpace(printable(string(t.text)))
	if t.cut {
		heading += "..."
	}
	t.text, t.cut = t.text[:0], false
	if text == "" {
		return ""
	}
	return heading + text
}

// printable returns valid UTF-8 that cannot steer a terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\r':
			return '\n'
		case unicode.IsControl(r) && r != '\n' && r != '\t':
			return -1
		}
		return r
	}, strings.ReplaceAll(text, "\r\n", "\n"))
}

// excerpt returns the start of text, to quote in a message.
func excerpt(text []byte) string {
	if len(text) > excerptBytes {
		return printable(string(text[:excerptBytes])) + "..."
	}
	return printable(string(text))
}

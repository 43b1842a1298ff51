package protocol

import (
	"bytes"
	"fmt"
	"regexp"
	"sync"
	"time"

	"abcdb/sampler"
)

const (
	// mostFalseStarts bounds the work on a line of log text full of braces.
	mostFalseStarts = 100
	// shortLine is the length up to which an unfinished line is tried as an answer.
	shortLine = 64 << 10
)

// answerKey finds the key of an answer in any kind of quotes.
var answerKey = regexp.MustCompile(`["'](output|distance|log_likelihood)\\?["']\s*:`)

// answerLines reads the standard output of a jsonl simulator, and picks the
// awaited answer out of the log text.
type answerLines struct {
	results       chan reply // holds the awaited answer
	logLikelihood bool       // that key is an answer

	mu       sync.Mutex
	id       int  // of the latest request
	awaited  bool // it has no answer yet
	line     []byte
	log      tail
	nearMiss string // the last line that looked like a faulty answer
	missedAt time.Time
}

// await says which answer comes next.
func (l *answerLines) await(id int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.id, l.awaited, l.nearMiss = id, true, ""
	l.log.take("")
}

func (l *answerLines) lastNearMiss() (line string, at time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.nearMiss, l.missedAt
}

func (l *answerLines) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	_, _ = l.log.Write(p)
	for rest, ended := p, true; ended; {
		var part []byte
		part, rest, ended = bytes.Cut(rest, []byte{'\n'})
		l.extend(part)
		if ended {
			l.scan(true)
			l.line = l.line[:0]
		}
	}
	// Some simulators flush an answer with no line end.
	if n := len(l.line); n > 0 && n <= shortLine && l.line[n-1] == '}' && l.scan(false) {
		l.line = l.line[:0]
	}
	return len(p), nil
}

// extend adds to the current line, of which only the part from the first brace
// on is kept.
func (l *answerLines) extend(part []byte) {
	if len(l.line)+len(part) > longestLine {
		p := parser{text: l.line[:min(len(l.line), shortLine)], logLikelihood: l.logLikelihood}
		if a, _ := p.answer(); l.awaited && a.isAnswer() && a.id == float64(l.id) {
			l.deliver(failure(sampler.StatusInvalid, fmt.Sprintf("the answer is longer than the limit of %d MiB", longestLine>>20)))
		}
		l.line = l.line[:0]
	}
	if len(l.line) == 0 {
		start := bytes.IndexByte(part, '{')
		if start < 0 {
			l.noteNearMiss(part, false)
			return
		}
		part = part[start:]
	}
	l.line = append(l.line, part...)
}

// scan delivers the awaited answer if the current line holds it, after any log
// text that lacked a line end.
func (l *answerLines) scan(whole bool) bool {
	if !l.awaited || len(l.line) == 0 {
		return false
	}
	p := parser{text: l.line, logLikelihood: l.logLikelihood}
	odd := false
	for falseStarts := 0; falseStarts < mostFalseStarts; {
		skipped := bytes.IndexByte(l.line[p.at:], '{')
		if skipped < 0 {
			break
		}
		start := p.at + skipped
		p.at = start + 1
		if p.peek() != '"' {
			continue
		}
		p.at = start
		a, ok := p.answer()
		ours := a.id == float64(l.id)
		switch {
		case ours && a.isAnswer() && ok:
			l.deliver(a.result())
			return true
		case !ok && !whole:
			return false
		case ours && a.isAnswer():
			l.deliver(failure(sampler.StatusInvalid, "the answer is not valid JSON on one line, near: "+excerpt(l.line[max(start, p.at-excerptBytes/4):])))
			return true
		case !ok:
			p.at = start + 1
			falseStarts++
		}
		odd = odd || ours && a.odd
	}
	l.noteNearMiss(l.line, odd)
	return false
}

func (l *answerLines) noteNearMiss(line []byte, certain bool) {
	if l.awaited && (certain || bytes.ContainsAny(line, `"'`) && answerKey.Match(line[:min(len(line), excerptBytes)])) {
		l.nearMiss, l.missedAt = excerpt(line), time.Now()
	}
}

func (l *answerLines) deliver(result reply) {
	l.awaited = false
	l.results <- result
}

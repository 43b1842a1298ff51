// Package progress shows how far a run has come: as a bar on a terminal, and as
// a plain line now and then in a log. It only reads the database.
package progress

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"

	"abcdb/db"
	"abcdb/internal/base/words"
)

// A Display owns standard error while a run is under way. It is safe for
// concurrent use.
type Display struct {
	out io.Writer
	bar *bar // nil unless out is a terminal

	mu    sync.Mutex
	drawn bool
}

// New returns a display that shows nothing yet.
func New(out io.Writer) *Display {
	d := &Display{out: out}
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		d.bar = &bar{out, func() int {
			columns, _, _ := term.GetSize(int(file.Fd()))
			return cmp.Or(max(columns, 0), 80)
		}}
	}
	return d
}

// Say prints a line, above the bar if there is one.
func (d *Display) Say(message string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.erase()
	fmt.Fprintln(d.out, words.Printable(message))
}

// Warn is [Display.Say] for a warning.
func (d *Display) Warn(message string) { d.Say("warning: " + message) }

// The gaps between the lines of a log double, so that a week stays readable.
const (
	terminalPoll = 200 * time.Millisecond
	logPoll      = time.Second
	firstLogGap  = 5 * time.Second
	lastLogGap   = 10 * time.Minute
)

// Watch shows the positions of a run until stop is called.
func (d *Display) Watch(ctx context.Context, database *db.DB, run int64, locate Locator) (stop func()) {
	show, poll := d.logger(), logPoll
	if d.bar != nil {
		show, poll = d.draw, terminalPoll
	}
	ctx, cancel := context.WithCancel(ctx)
	var polling sync.WaitGroup
	polling.Go(func() {
		var m meter
		for ctx.Err() == nil {
			began := time.Now()
			// A failed look only costs one update; the writer reports real trouble.
			if info, err := database.Info(ctx, run); err == nil {
				if p, err := locate(ctx, database, info); err == nil {
					show(p, m.describe(info, p, time.Now()))
				}
			}
			select {
			case <-ctx.Done():
			case <-time.After(max(poll, min(20*time.Since(began), firstLogGap))):
			}
		}
	})
	return func() {
		cancel()
		polling.Wait()
		d.mu.Lock()
		defer d.mu.Unlock()
		d.erase()
	}
}

func (d *Display) draw(p Position, line string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.bar.draw(p, line)
	d.drawn = true
}

// erase needs the lock.
func (d *Display) erase() {
	if d.drawn {
		d.bar.erase()
		d.drawn = false
	}
}

func (d *Display) logger() func(Position, string) {
	last, gap := time.Now(), firstLogGap
	return func(_ Position, line string) {
		if time.Since(last) >= gap {
			d.Say(line)
			last, gap = time.Now(), min(2*gap, lastLogGap)
		}
	}
}

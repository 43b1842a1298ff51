package db

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestCommitsSurviveAPowerCut(t *testing.T) {
	d := must(Open(ctx, newFile(t), Options{Journal: JournalDelete}))
	defer d.Close()
	const extra = 3
	if got := must(column[int](ctx, d.writer.conn, `PRAGMA synchronous`)); got[0] != extra {
		t.Errorf("synchronous = %d", got[0])
	}
}

func TestALogThatAReaderKeepsIsMentionedAndFoldedInLater(t *testing.T) {
	t.Parallel()
	path := newFile(t)
	var told []string
	o := Options{Notify: func(line string) { told = append(told, line) }}
	model, release := readerFrom(t, path)
	do(t, addRun(path, o, smallProblem(1), model))
	do(t, Fold(ctx, path, o))
	if len(told) != 2 || !strings.Contains(told[0], "abc.db-wal") || told[1] != told[0] {
		t.Errorf("told %q", told)
	}

	copied := filepath.Join(t.TempDir(), "copy #1?.db")
	d := must(OpenReadOnly(ctx, path))
	do(t, d.Backup(ctx, copied))
	do(t, d.Close())

	release()
	do(t, Fold(ctx, path, o))
	if len(told) != 2 {
		t.Errorf("told %q", told[2:])
	}
	for _, file := range []string{path, copied} {
		got := ask(t, file, Query{SQL: `SELECT journal_mode || (SELECT count(*) FROM proposals) FROM pragma_journal_mode`})
		if beside := must(os.ReadDir(filepath.Dir(file))); got != "delete800" || len(beside) != 1 {
			t.Errorf("%s: %s, in %v", file, got, beside)
		}
	}
}

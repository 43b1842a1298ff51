package outfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
)

func TestFailureLeavesTheOldFile(t *testing.T) {
	dir, failure := t.TempDir(), errors.New("halfway")
	path := filepath.Join(dir, "draws.csv")
	if err := WriteBytes(path, []byte("old")); err != nil {
		t.Fatal(err)
	}
	err := Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, "half")
		return errors.Join(err, failure)
	})
	content, _ := os.ReadFile(path)
	files, _ := os.ReadDir(dir)
	if !errors.Is(err, failure) || string(content) != "old" || len(files) != 1 {
		t.Errorf("error %v, content %q, files %v", err, content, files)
	}
}

func replaceFsync(t *testing.T, with func(*os.File) error) {
	original := fsync
	fsync = with
	t.Cleanup(func() { fsync = original })
}

func contentOf(path string) string {
	content, _ := os.ReadFile(path)
	return string(content)
}

func TestTheDraftIsSyncedBeforeItsRenamingAndTheFolderAfter(t *testing.T) {
	for name, write := range map[string]func(path string) error{
		"Write": func(path string) error { return WriteBytes(path, []byte("new")) },
		"Create": func(path string) error {
			return Create(path, func(draft string) error { return os.WriteFile(draft, []byte("new"), 0o666) })
		},
	} {
		dir := t.TempDir()
		path := filepath.Join(dir, "draws.csv")
		var synced []string
		replaceFsync(t, func(file *os.File) error {
			what := contentOf(file.Name())
			if file.Name() == dir {
				what = "the folder"
			}
			synced = append(synced, fmt.Sprintf("%s beside %q", what, contentOf(path)))
			return nil
		})
		if err, want := write(path), []string{`new beside ""`, `the folder beside "new"`}; err != nil || !slices.Equal(synced, want) {
			t.Errorf("%s synced %q, with the error %v; want %q", name, synced, err, want)
		}
	}
}

func TestOnlyAFileSystemWithoutSyncMayFailIt(t *testing.T) {
	for failure, want := range map[error]string{syscall.EIO: "old", syscall.EINVAL: "new", errors.ErrUnsupported: "new"} {
		path := filepath.Join(t.TempDir(), "draws.csv")
		if err := os.WriteFile(path, []byte("old"), 0o666); err != nil {
			t.Fatal(err)
		}
		replaceFsync(t, func(*os.File) error { return failure })
		if err := WriteBytes(path, []byte("new")); contentOf(path) != want || (err != nil) != (want == "old") {
			t.Errorf("after %v the file has %q, and the error is %v", failure, contentOf(path), err)
		}
	}
}

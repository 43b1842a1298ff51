// Package folder watches and copies the folder in which a simulator runs.
package folder

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A Listing describes the files and folders near the top of a folder, by their
// relative paths.
type Listing map[string]fs.FileInfo

// mostListed keeps a listing quick, even of a home folder.
const mostListed = 2000

// List passes over hidden folders, and over what cannot be read.
func List(dir string) Listing {
	listing := Listing{}
	if info, err := os.Stat(dir); err == nil {
		listing["."] = info
	}
	for queue := []string{"."}; len(queue) > 0 && len(listing) < mostListed; queue = queue[1:] {
		entries, _ := read(filepath.Join(dir, queue[0]))
		for _, entry := range entries[:min(len(entries), mostListed)] {
			name := filepath.Join(queue[0], entry.Name())
			if info, err := entry.Info(); err == nil {
				listing[name] = info
			}
			if entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
				queue = append(queue, name)
			}
		}
	}
	return listing
}

var runLock = regexp.MustCompile(`^(.+)-run\d+\.lock$`)

// read lists a folder without the database of a live run and its companions.
// They are not the simulator's, and to close one would drop SQLite's locks.
func read(dir string) ([]fs.DirEntry, error) {
	entries, err := os.ReadDir(dir)
	var live []string
	for _, entry := range entries {
		if match := runLock.FindStringSubmatch(entry.Name()); match != nil {
			live = append(live, entry.Name(), match[1], match[1]+"-wal", match[1]+"-shm", match[1]+"-journal")
		}
	}
	return slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return slices.Contains(live, e.Name()) }), err
}

// A Change says how a folder was written to.
type Change struct {
	Any bool
	// Rewritten is a file that was written without growing, so that it is no log.
	Rewritten string
	// Churned tells that there is one, or that files were made or removed.
	Churned bool
}

// Since compares the listing with an earlier one.
func (l Listing) Since(earlier Listing) (c Change) {
	for name, now := range l {
		then, known := earlier[name]
		if known && now.ModTime().Equal(then.ModTime()) && now.Size() == then.Size() {
			continue
		}
		c.Any = true
		if known && !now.IsDir() && now.Size() <= then.Size() && (c.Rewritten == "" || name < c.Rewritten) {
			c.Rewritten = name
		}
		c.Churned = c.Churned || now.IsDir() || c.Rewritten != ""
	}
	return c
}

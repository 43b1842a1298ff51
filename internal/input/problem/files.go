package problem

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"abcdb/internal/input/datafile"
)

// A namedFile is one that a problem names.
type namedFile struct {
	path string
	// bundle is nil unless the file is an example's own.
	bundle fs.FS
	isURL  bool
}

// find returns the file at a path that was written at n, which may be nil.
func (p *Problem) find(n *node, path string) namedFile {
	switch {
	case strings.Contains(path, "://"):
		return namedFile{path: path, isURL: true}
	case p.Example != "" && n != nil && n.override == nil:
		return namedFile{path: path, bundle: exampleFiles(p.Example)}
	case n != nil && n.override != nil && n.override.Path:
		return namedFile{path: path}
	}
	return namedFile{path: within(filepath.Dir(p.document.name), path)}
}

// beside returns the file at a path that f names.
func (f namedFile) beside(path string) namedFile {
	return namedFile{path: within(filepath.Dir(f.path), path), bundle: f.bundle}
}

func (f namedFile) read() ([]byte, error) {
	if f.isURL {
		return nil, errors.New("it is a URL, and nothing is fetched; save the file, and give its path")
	}
	if f.bundle == nil {
		return datafile.ReadFile(f.path)
	}
	content, err := fs.ReadFile(f.bundle, f.path)
	if err != nil {
		return nil, fmt.Errorf("the example has no file %s", f.path)
	}
	return content, nil
}

// stored is the path that a run keeps, which is absolute unless the file is bundled.
func (f namedFile) stored() string {
	if absolute, err := filepath.Abs(f.path); err == nil && f.bundle == nil {
		return absolute
	}
	return f.path
}

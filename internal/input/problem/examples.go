package problem

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"abcdb"
	"abcdb/internal/base/badinput"
	"abcdb/internal/base/outfile"
	"abcdb/internal/base/suggest"
)

// An Example is a bundled problem.
type Example struct{ Name, About string }

// Examples lists the bundled problems by name.
func Examples() []Example {
	var examples []Example
	for _, name := range ExampleNames() {
		content, _ := fs.ReadFile(exampleFiles(name), fileName)
		first, _, _ := strings.Cut(string(content), "\n")
		examples = append(examples, Example{name, strings.TrimSpace(strings.TrimPrefix(first, "#"))})
	}
	return examples
}

// ExampleNames lists the bundled problems.
func ExampleNames() []string {
	names, _ := fs.Glob(abcdb.Files, "examples/*/"+fileName)
	for i, file := range names {
		names[i] = strings.Split(file, "/")[1]
	}
	return names
}

func exampleFiles(name string) fs.FS {
	files, err := fs.Sub(abcdb.Files, "examples/"+name)
	if err != nil {
		panic(err) // only for a name that is not an example's
	}
	return files
}

// WriteExample writes an example's files into a folder, which it makes if need
// be, and returns their paths. If any of them exists it writes none.
func WriteExample(name, dir string) ([]string, error) {
	if !slices.Contains(ExampleNames(), name) {
		return nil, badinput.Mark(suggest.Unknown("example", name, ExampleNames()))
	}
	var paths []string
	for file := range exampleContent(name) {
		path := filepath.Join(dir, file)
		if _, err := os.Lstat(path); err == nil {
			return nil, badinput.Errorf("%s exists already, so nothing was written; choose another folder", path)
		}
		paths = append(paths, path)
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, badinput.Errorf("cannot make the folder %s: %w", dir, errors.Unwrap(err))
	}
	return paths, os.CopyFS(dir, exampleFiles(name))
}

// exampleContent yields the name and the content of each of an example's files.
func exampleContent(name string) iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		files, _ := fs.Glob(exampleFiles(name), "*")
		for _, file := range files {
			if content, err := fs.ReadFile(exampleFiles(name), file); err == nil && !yield(file, content) {
				return
			}
		}
	}
}

// unpackExample puts an example's files where its script can run, in a cache
// folder named after their content.
func unpackExample(name string) (string, error) {
	if cache, err := os.UserCacheDir(); err == nil {
		dir := filepath.Join(cache, "abcdb", fmt.Sprintf("%s-%.16s", name, digest(maps.Collect(exampleContent(name)))))
		if refresh(dir, name) == nil {
			return dir, nil
		}
	}
	// Compute nodes may have no home folder to write to.
	dir, err := os.MkdirTemp("", "abcdb-"+name+"-")
	if err != nil {
		return "", err
	}
	return dir, refresh(dir, name)
}

func refresh(dir, example string) error {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	for file, content := range exampleContent(example) {
		path := filepath.Join(dir, file)
		if old, err := os.ReadFile(path); err == nil && bytes.Equal(old, content) {
			continue
		}
		if err := outfile.WriteBytes(path, content); err != nil {
			return err
		}
	}
	return nil
}

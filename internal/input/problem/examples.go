package problem

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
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
	for _, name := range exampleNames() {
		content, _ := fs.ReadFile(exampleFiles(name), fileName)
		first, _, _ := strings.Cut(string(content), "\n")
		examples = append(examples, Example{name, strings.TrimSpace(strings.TrimPrefix(first, "#"))})
	}
	return examples
}

func exampleNames() []string {
	var names []string
	folders, _ := abcdb.Files.ReadDir("examples")
	for _, folder := range folders {
		if folder.IsDir() {
			names = append(names, folder.Name())
		}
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

type bundledFile struct {
	name    string
	content []byte
}

func readExample(name string) ([]bundledFile, error) {
	if !slices.Contains(exampleNames(), name) {
		return nil, badinput.Mark(suggest.Unknown("example", name, exampleNames()))
	}
	listed, err := fs.ReadDir(exampleFiles(name), ".")
	if err != nil {
		return nil, err
	}
	var files []bundledFile
	for _, entry := range listed {
		if entry.IsDir() {
			continue
		}
		content, err := fs.ReadFile(exampleFiles(name), entry.Name())
		if err != nil {
			return nil, err
		}
		files = append(files, bundledFile{entry.Name(), content})
	}
	return files, nil
}

// WriteExample writes an example's files into a folder, which it makes if need
// be, and returns their paths. If any of them exists it writes none.
func WriteExample(name, dir string) ([]string, error) {
	files, err := readExample(name)
	if err != nil {
		return nil, err
	}
	paths := make([]string, len(files))
	for i, file := range files {
		paths[i] = filepath.Join(dir, file.name)
		if _, err := os.Lstat(paths[i]); err == nil {
			return nil, badinput.Errorf("%s exists already, so nothing was written; choose another folder", paths[i])
		}
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, badinput.Errorf("cannot make the folder %s: %w", dir, errors.Unwrap(err))
	}
	for i, file := range files {
		if err := writeNew(paths[i], file.content); err != nil {
			return nil, err
		}
	}
	return paths, nil
}

func writeNew(path string, content []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	return errors.Join(err, file.Close())
}

// unpackExample puts an example's files where its script can run, in a cache
// folder named after their content.
func unpackExample(name string) (string, error) {
	files, err := readExample(name)
	if err != nil {
		return "", err
	}
	if cache, err := os.UserCacheDir(); err == nil {
		sum := sha256.Sum256(fmt.Append(nil, files))
		dir := filepath.Join(cache, "abcdb", fmt.Sprintf("%s-%x", name, sum[:8]))
		if refresh(dir, files) == nil {
			return dir, nil
		}
	}
	// Compute nodes may have no home folder to write to.
	dir, err := os.MkdirTemp("", "abcdb-"+name+"-")
	if err != nil {
		return "", err
	}
	return dir, refresh(dir, files)
}

func refresh(dir string, files []bundledFile) error {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	for _, file := range files {
		path := filepath.Join(dir, file.name)
		if content, err := os.ReadFile(path); err == nil && bytes.Equal(content, file.content) {
			continue
		}
		if err := outfile.WriteBytes(path, file.content); err != nil {
			return err
		}
	}
	return nil
}

package abcdb_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// mayImport has what each public package, and those below it, may import of
// ours. The package suggest is a leaf that only words error messages.
var mayImport = map[string][]string{
	".":          {},
	"surrogate":  {},
	"sampler":    {"abcdb/surrogate", "abcdb/internal/suggest", "abcdb/internal/dataset"},
	"simulators": {"abcdb/sampler", "abcdb/internal/suggest", "abcdb/internal/dataset", "abcdb/internal/badinput"},
	"db":         {"abcdb", "abcdb/sampler", "abcdb/internal/suggest", "abcdb/internal/badinput"},
}

// onlyIn names the one folder that may know a library.
var onlyIn = map[string]string{"modernc.org/sqlite": "db", "github.com/urfave/cli": "cmd"}

// outsideWorld is what the sampler and the surrogate do without.
var outsideWorld = []string{"database/sql", "os", "io/fs", "path/filepath", "net", "log", "golang.org/x/term"}

func within(name, root string) bool { return name == root || strings.HasPrefix(name, root+"/") }

func allowed(folder, imported string) bool {
	top, _, _ := strings.Cut(folder, "/")
	for library, owner := range onlyIn {
		if within(imported, library) {
			return top == owner
		}
	}
	if !within(imported, "abcdb") {
		pure := top == "sampler" || top == "surrogate"
		return !pure || !slices.ContainsFunc(outsideWorld, func(name string) bool { return within(imported, name) })
	}
	if folder == "internal/suggest" {
		return false
	}
	ours, restricted := mayImport[top]
	return !restricted || slices.Contains(ours, imported) || within(imported, "abcdb/"+top)
}

func TestImportDirections(t *testing.T) {
	seen := map[string]bool{}
	err := filepath.WalkDir(".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		folder := path.Dir(filepath.ToSlash(name))
		seen[folder] = true
		for _, spec := range file.Imports {
			if imported, _ := strconv.Unquote(spec.Path.Value); !allowed(folder, imported) {
				t.Errorf("%s must not import %s", name, imported)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for folder := range mayImport {
		if !seen[folder] {
			t.Errorf("there is no package in %s", folder)
		}
	}
}

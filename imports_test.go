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
// ours, beside the leaves.
var mayImport = map[string][]string{
	".":          {},
	"surrogate":  {},
	"sampler":    {"abcdb/surrogate"},
	"simulators": {"abcdb/sampler"},
	"db":         {"abcdb", "abcdb/sampler"},
}

// leaves import nothing of ours but the first of them, and any package may import them.
var leaves = []string{"abcdb/internal/numeric", "abcdb/internal/badinput", "abcdb/internal/dataset", "abcdb/internal/grace", "abcdb/internal/suggest", "abcdb/internal/weights", "abcdb/internal/words"}

// samplerRows has the packages in sampler/internal. Each imports only rows below it.
var samplerRows = [][]string{
	{"exact", "learned", "audit"},
	{"chains", "importance", "pilot", "tempering", "checks"},
	{"population"},
	{"screen", "emulator"},
	{"design"},
	{"step"},
	{"proposal"},
	{"exec"},
	{"prior", "record"},
}

// samplerRow returns -1 for a package that has none.
func samplerRow(inside string) int {
	name, _, _ := strings.Cut(inside, "/")
	return slices.IndexFunc(samplerRows, func(row []string) bool { return slices.Contains(row, name) })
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
	if slices.Contains(leaves, "abcdb/"+folder) {
		return imported == leaves[0]
	}
	from, isInside := strings.CutPrefix(folder, "sampler/internal/")
	if to, ok := strings.CutPrefix(imported, "abcdb/sampler/internal/"); ok && isInside {
		return within(from, to) || samplerRow(from) >= 0 && samplerRow(from) < samplerRow(to)
	}
	ours, restricted := mayImport[top]
	return !restricted || slices.Contains(leaves, imported) || within(imported, "abcdb/"+top) ||
		slices.ContainsFunc(ours, func(name string) bool { return imported == name || name != "abcdb" && within(imported, name) })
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

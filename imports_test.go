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

// floors lists the parts of the tree from the top down. A package may import its
// own part and lower floors. Parts of one floor do not know each other.
var floors = [][]string{
	{"cmd", "research", "internal/tests"},
	{"internal/input", "internal/output", "internal/cluster"},
	{"db", "simulators"},
	{"sampler"},
	{"sampler/simulation", "surrogate"},
	{"internal/base"},
	{"sampler/record", "sampler/dataset", "simulators/description", "."},
}

// samplerFloors does the same within sampler/internal.
var samplerFloors = [][]string{
	{"exact", "learned", "audit"},
	{"chains", "importance", "pilot", "tempering", "walkers", "checks"},
	{"modes"},
	{"population", "metropolis"},
	{"screen"},
	{"design"},
	{"step"},
	{"proposal"},
	{"exec"},
	{"prior", "runlog"},
}

// simulatorFloors does the same within simulators/internal.
var simulatorFloors = [][]string{
	{"sbml", "protocol", "models", "regression"},
	{"equations", "process", "folder"},
	{"experiment"},
	{"formula", "solve"},
	{"noise"},
}

// locate returns the innermost part that holds a folder, and its floor or -1.
func locate(floors [][]string, folder string) (part string, floor int) {
	floor = -1
	for i, parts := range floors {
		for _, p := range parts {
			if within(folder, p) && len(p) > len(part) {
				part, floor = p, i
			}
		}
	}
	return part, floor
}

func runsDown(floors [][]string, from, to string) bool {
	fromPart, fromFloor := locate(floors, from)
	toPart, toFloor := locate(floors, to)
	return fromFloor >= 0 && (fromPart == toPart || fromFloor < toFloor)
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
	imported = path.Clean("./" + strings.TrimPrefix(imported, "abcdb"))
	for part, inner := range map[string][][]string{"sampler": samplerFloors, "simulators": simulatorFloors} {
		from, isInside := strings.CutPrefix(folder, part+"/internal/")
		to, staysInside := strings.CutPrefix(imported, part+"/internal/")
		switch {
		case isInside && staysInside:
			return runsDown(inner, from, to)
		case isInside && imported == part:
			return false
		}
	}
	if within(folder, "internal/output") && within(imported, "simulators") {
		return false // what a command shows of a run, it reads from the database
	}
	return runsDown(floors, folder, imported)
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
		part, _ := locate(floors, folder)
		seen[part] = true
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
	for _, part := range slices.Concat(floors...) {
		if !seen[part] {
			t.Errorf("there is no package in %s", part)
		}
	}
}

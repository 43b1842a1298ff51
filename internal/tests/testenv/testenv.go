// Package testenv finds what some tests need beyond Go. Where it is missing
// the test is skipped, or fails if CI is set. It also has the flag -long.
package testenv

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

var long = flag.Bool("long", false, "also run the tests that take long")

// IsLong reports whether the tests were given -long.
func IsLong() bool { return *long }

// Long skips a test unless the tests were given -long.
func Long(t testing.TB) {
	t.Helper()
	if !IsLong() {
		t.Skip("needs -long")
	}
}

// Check ends a test at an error.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Program returns the path of a program on PATH.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, name)
	}
	return path
}

// Rscript returns the path of Rscript, if it can load the given packages.
func Rscript(t testing.TB, packages ...string) string {
	t.Helper()
	path := Program(t, "Rscript")
	for _, name := range packages {
		if exec.Command(path, "-e", "library("+name+")").Run() != nil {
			Missing(t, "the R package "+name)
		}
	}
	return path
}

// Shared returns the path of a file or folder that the project may not hold a
// copy of. Such files lie in the folder shared beside the repository.
func Shared(t testing.TB, names ...string) string {
	t.Helper()
	path := filepath.Join(Root(), "..", "shared", filepath.Join(names...))
	if _, err := os.Stat(path); err != nil {
		Missing(t, filepath.Join("..", "shared", filepath.Join(names...)))
	}
	return path
}

// SharedData is Shared for a data file.
func SharedData(t testing.TB, name string) string {
	t.Helper()
	return Shared(t, "data", name)
}

// Root returns the repository's folder.
func Root() string { return root }

// root is found before any test changes folder. Source paths would not do, since -trimpath hides them.
var root = func() string {
	folder, _ := os.Getwd()
	for folder != filepath.Dir(folder) {
		if _, err := os.Stat(filepath.Join(folder, "go.mod")); err == nil {
			break
		}
		folder = filepath.Dir(folder)
	}
	return folder
}()

// Missing ends a test that cannot run without what is named.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("%s is required when CI is set", what)
	}
	t.Skipf("needs %s", what)
}

// Python returns the path of the interpreter itself, since python3 on PATH may
// be a version manager's script that is slow to start.
func Python(t testing.TB) string {
	t.Helper()
	path, err := exec.Command(Program(t, "python3"), "-c", "import sys; print(sys.executable, end='')").Output()
	if err != nil {
		Missing(t, "a working python3")
	}
	return string(path)
}

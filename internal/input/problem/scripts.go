package problem

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"abcdb/internal/base/badinput"
	"abcdb/internal/input/datafile"
	"abcdb/simulators/description"
)

// longestDigested keeps a huge input file from holding up every start. Beyond
// it, only a file's size counts.
const longestDigested = 256 << 20

// logExtensions mark files that a simulator writes, rather than reads.
var logExtensions = []string{".log", ".out", ".err"}

func (p *Problem) findScripts() (err error) {
	if p.namesBundledScript() {
		if p.Dir, err = unpackExample(p.Example); err != nil {
			return err
		}
	}
	hasCommand := false
	for _, m := range p.models() {
		m.Scripts = scriptsOf(m.Command, p.Dir)
		hasCommand = hasCommand || m.External()
	}
	if !hasCommand {
		p.Dir = "" // a database that is passed on need not tell where it was made
	}
	return nil
}

func (p *Problem) namesBundledScript() bool {
	return slices.Contains(ExampleNames(), p.Example) && slices.ContainsFunc(p.Model.Command, func(argument string) bool {
		info, err := fs.Stat(exampleFiles(p.Example), argument)
		return err == nil && !info.IsDir()
	})
}

func scriptsOf(command []string, dir string) []description.Script {
	var scripts []description.Script
	for i, path := range command {
		if strings.HasPrefix(path, "-") {
			_, path, _ = strings.Cut(path, "=")
		}
		onPATH := i == 0 && filepath.Base(path) == path
		if onPATH || i > 0 && slices.Contains(logExtensions, filepath.Ext(path)) {
			continue
		}
		if sum := digestFile(dir, path); sum != "" {
			scripts = append(scripts, description.Script{Argument: i, Path: path, SHA256: sum})
		}
	}
	// A program from elsewhere that is given a file is an interpreter, which
	// differs from machine to machine.
	if len(scripts) > 1 && scripts[0].Argument == 0 && filepath.IsAbs(command[0]) && !strings.HasPrefix(command[0], dir+string(filepath.Separator)) {
		return scripts[1:]
	}
	return scripts
}

func within(dir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

// digestFile returns "" for anything but a readable file with some content.
func digestFile(dir, path string) string {
	file, err := datafile.Open(within(dir, path))
	if err != nil {
		return ""
	}
	defer file.Close()
	hash := sha256.New()
	if n, err := io.Copy(hash, io.LimitReader(file, longestDigested)); err != nil || n == 0 {
		return ""
	}
	if info, err := file.Stat(); err == nil && info.Size() > longestDigested {
		fmt.Fprint(hash, info.Size())
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// ChangedScripts lists the files that are gone, or differ from when the problem
// was loaded.
func (p *Problem) ChangedScripts() []string {
	var changed []string
	for _, m := range p.UsedModels() {
		for _, script := range m.Scripts {
			if digestFile(p.Dir, script.Path) != script.SHA256 && !slices.Contains(changed, script.Path) {
				changed = append(changed, script.Path)
			}
		}
	}
	return changed
}

// Inputs lists the paths of the files that the problem was read from, and of
// the scripts. One that is bundled names no file.
func (p *Problem) Inputs() []string {
	paths := append([]string{p.File}, p.PEtabFiles...)
	if p.Observed != nil {
		paths = append(paths, p.Observed.File)
	}
	for _, m := range p.models() {
		if m.SBML != nil {
			paths = append(paths, m.SBML.File)
		}
		for _, script := range m.Scripts {
			paths = append(paths, within(p.Dir, script.Path))
		}
	}
	return paths
}

// AcceptScripts takes the files as they are now.
func (p *Problem) AcceptScripts() {
	for _, m := range p.models() {
		for i, script := range m.Scripts {
			m.Scripts[i].SHA256 = cmp.Or(digestFile(p.Dir, script.Path), script.SHA256)
		}
	}
}

// Relocate readies a stored problem's folder: dir if it is not empty, and for a
// bundled script the cache, which may have been cleared.
func (p *Problem) Relocate(dir string) (err error) {
	switch {
	case dir != "":
		p.Dir, err = filepath.Abs(dir)
	case p.namesBundledScript() && len(p.ChangedScripts()) > 0:
		p.Dir, err = unpackExample(p.Example)
	}
	if err != nil {
		return err
	}
	if info, err := os.Stat(p.Dir); (err != nil || !info.IsDir()) && slices.ContainsFunc(p.UsedModels(), description.Model.External) {
		return badinput.Errorf("the simulator's folder %s is not there; if it has moved, give its new place with --dir", p.Dir)
	}
	return nil
}

package folder

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// largestCopy keeps the copies of many workers from filling the disk.
const largestCopy = 1 << 30

// linked names the folders of tools, which are large and are only read.
var linked = []string{".git", ".venv", "venv", "renv", "node_modules"}

// Copy copies a simulator's folder to a new one, without abcdb's databases and
// without the folder skip, in which the copy may lie.
func Copy(from, to, skip string) error {
	c := copier{top: from, room: largestCopy}
	c.skip, _ = os.Stat(skip)
	return c.folder(from, to)
}

type copier struct {
	top  string
	skip fs.FileInfo
	room int64
}

func (c *copier) folder(from, to string) error {
	entries, err := read(from)
	if err != nil {
		return err
	}
	if err := os.Mkdir(to, 0o700); err != nil {
		return err
	}
	for _, entry := range entries {
		source, target := filepath.Join(from, entry.Name()), filepath.Join(to, entry.Name())
		info, err := entry.Info()
		switch {
		case err != nil || os.SameFile(info, c.skip):
		case info.Mode()&fs.ModeSymlink != 0:
			err = c.link(source, target)
		case info.IsDir() && slices.Contains(linked, entry.Name()) && os.Symlink(source, target) == nil:
		case info.IsDir():
			err = c.folder(source, target)
		case info.Mode().IsRegular():
			err = c.file(source, target, info)
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) { // It may have gone since.
			return err
		}
	}
	return nil
}

// link keeps a link within the folder inside the copy, and any other where it led.
func (c *copier) link(source, target string) error {
	leads, err := os.Readlink(source)
	if err != nil {
		return err
	}
	if !filepath.IsAbs(leads) {
		leads = filepath.Join(filepath.Dir(source), leads)
	}
	if inside, err := filepath.Rel(c.top, leads); err == nil && filepath.IsLocal(inside) {
		leads, _ = filepath.Rel(filepath.Dir(source), leads)
	}
	return os.Symlink(leads, target)
}

func (c *copier) file(source, target string, info fs.FileInfo) error {
	in, err := os.Open(source)
	if err != nil {
		return err
	}
	defer in.Close()
	if isDatabase(in) {
		return nil
	}
	c.room -= info.Size()
	if c.room < 0 {
		return fmt.Errorf("it holds more than the limit of %d GiB; move large files that are only read elsewhere, and link to them", largestCopy>>30)
	}
	out, err := os.OpenFile(target, os.O_WRONLY|os.O_CREATE|os.O_EXCL, info.Mode().Perm())
	if err != nil {
		return err
	}
	_, err = io.Copy(out, in)
	return errors.Join(err, out.Close(), os.Chtimes(target, info.ModTime(), info.ModTime()))
}

// isDatabase looks for abcdb's application id in the header of a SQLite file.
func isDatabase(file *os.File) bool {
	var header [72]byte
	_, err := file.ReadAt(header[:], 0)
	return err == nil && string(header[:16]) == "SQLite format 3\x00" && string(header[68:]) == "abcd"
}

package abcdb_test

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	codeBlock   = regexp.MustCompile("(?s)```.*?```")
	heading     = regexp.MustCompile(`(?m)^#+ (.*)`)
	link        = regexp.MustCompile(`\]\(([^):]+)\)`) // a colon would make it a URL
	punctuation = regexp.MustCompile(`[^\pL\pN_ -]`)
)

// A release archive has the same docs beside another README.
func TestLinksResolve(t *testing.T) {
	pages, err := fs.Glob(os.DirFS("."), "docs/*.md")
	if err != nil || len(pages) == 0 {
		t.Fatalf("found no docs: %v", err)
	}
	for _, readme := range []string{"README.md", "scripts/archive-readme.md"} {
		prose := map[string]string{"README.md": readProse(t, readme)}
		for _, page := range pages {
			prose[page] = readProse(t, page)
		}
		for page, text := range prose {
			for _, match := range link.FindAllStringSubmatch(text, -1) {
				file, anchor, _ := strings.Cut(match[1], "#")
				target := page
				if file != "" {
					target = path.Join(path.Dir(page), file)
				}
				if _, err := os.Stat(target); err != nil || anchor != "" && !slices.Contains(anchors(prose[target]), anchor) {
					t.Errorf("with %s as the README, the link from %s to %s is broken", readme, page, match[1])
				}
			}
		}
	}
}

func readProse(t *testing.T, file string) string {
	t.Helper()
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	return codeBlock.ReplaceAllString(string(text), "")
}

// anchors are the headings of a page as GitHub spells them in links.
func anchors(prose string) []string {
	var names []string
	for _, match := range heading.FindAllStringSubmatch(prose, -1) {
		name := punctuation.ReplaceAllString(strings.ToLower(match[1]), "")
		names = append(names, strings.ReplaceAll(name, " ", "-"))
	}
	return names
}

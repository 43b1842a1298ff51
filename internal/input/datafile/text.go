package datafile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var byteOrderMarks = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)},
	{"\xfe\xff", utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)},
	{"\xef\xbb\xbf", utf16.UTF8},
}

var binaryFormats = []struct{ mark, name string }{
	{"PK\x03\x04", "a workbook or a zip archive"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook of the old kind, or with a password"},
	{"\x1f\x8b", "compressed, or an R data file"},
	{"%PDF-", "a PDF document"},
	{"{\\rtf", "rich text"},
}

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "")

// DecodeText returns content as UTF-8, with "\n" for every line end and no
// byte-order mark. Text that is not Unicode is read as Windows-1252.
func DecodeText(content []byte) (string, error) {
	text, _, err := decode(content, "")
	return text, err
}

// decode also reports whether it had to guess the code page.
func decode(content []byte, name string) (text string, guessed bool, err error) {
	for _, format := range binaryFormats {
		if bytes.HasPrefix(content, []byte(format.mark)) {
			return "", false, fmt.Errorf("the file is %s; save it as plain text, such as CSV", format.name)
		}
	}
	declared, err := namedEncoding(name)
	if err != nil {
		return "", false, err
	}
	e := markedEncoding(content)
	switch {
	case e != nil:
	case declared != nil:
		e = declared
	case utf8.Valid(content):
		e = encoding.Nop
	default:
		e, guessed = charmap.Windows1252, true
	}
	if content, err = e.NewDecoder().Bytes(content); err != nil {
		return "", false, err
	}
	// DOS programs end a file with Ctrl-Z.
	text = strings.TrimRight(lineEnds.Replace(string(content)), "\x1a")
	if strings.ContainsRune(text, 0) {
		return "", false, errors.New("the file is not text: it holds NUL bytes")
	}
	return text, guessed, nil
}

func namedEncoding(name string) (encoding.Encoding, error) {
	if name == "" {
		return nil, nil
	}
	if e, err := htmlindex.Get(name); err == nil && e != encoding.Replacement {
		return e, nil
	}
	if e, err := ianaindex.IANA.Encoding(name); err == nil && e != nil {
		return e, nil
	}
	return nil, fmt.Errorf(`unknown model.encoding %q; use a name such as "windows-1250", "windows-1251", "macintosh", "shift_jis" or "gbk"`, name)
}

// markedEncoding returns the encoding that content itself shows, or nil.
func markedEncoding(content []byte) encoding.Encoding {
	for _, m := range byteOrderMarks {
		if bytes.HasPrefix(content, []byte(m.mark)) {
			return m.encoding
		}
	}
	// In UTF-16, every other byte of a digit or a Latin letter is zero.
	var zeros [2]int
	for i, b := range content {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(content)/4 && zeros[0] <= zeros[1]/8:
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	case zeros[0] > len(content)/4 && zeros[1] <= zeros[0]/8:
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	}
	return nil
}

const encodingAdvice = `save it as UTF-8, or set model.encoding, for example to "windows-1250", "windows-1251", "gbk" or "shift_jis"`

// checkWestern judges the names in a file whose code page was guessed.
func (t *table) checkWestern(names []string) error {
	if i := slices.IndexFunc(names, func(name string) bool { return !looksWestern(name) }); i >= 0 {
		return fmt.Errorf("the file is not UTF-8, and in the Western code page it has the name %s; %s", quote(names[i]), encodingAdvice)
	}
	if i := slices.IndexFunc(names, mayBeIdeograph.MatchString); i >= 0 {
		t.warn("the file is not UTF-8, and in the Western code page it has the name %s. If that is wrong, %s", quote(names[i]), encodingAdvice)
	}
	return nil
}

// mayBeIdeograph matches a word that is the two bytes of one Chinese or Japanese character.
var mayBeIdeograph = regexp.MustCompile(`(^|[\s(_])([^\x00-\x7fµ°][^\x00-\x3f]|[µ°][^\x00-\x7f])($|[\s\d()_])`)

// looksWestern reports whether a name that was read as Windows-1252 is
// plausible. Other code pages give runs of accents, or symbols inside words.
func looksWestern(name string) bool {
	run := 0
	runes := []rune(name)
	for i, r := range runes {
		if r < utf8.RuneSelf {
			run = 0
			continue
		}
		run++
		inWord := i > 0 && i+1 < len(runes) && unicode.IsLetter(runes[i-1]) && unicode.IsLetter(runes[i+1])
		switch {
		case run > 2, r == utf8.RuneError, unicode.IsControl(r):
			return false
		case inWord && !unicode.IsLetter(r) && !strings.ContainsRune("’´·×°–—\u00a0", r):
			return false
		}
	}
	return true
}

func isDigit(b byte) bool  { return '0' <= b && b <= '9' }
func isLetter(b byte) bool { return 'a' <= b|0x20 && b|0x20 <= 'z' }

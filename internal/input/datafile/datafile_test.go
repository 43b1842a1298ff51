package datafile

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"
)

func show(d Data) string {
	return fmt.Sprintf("%s%v %q%v", d.TimeColumn, d.Times, d.Columns, d.Values)
}

func encoded(e encoding.Encoding, text string) string {
	out, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return out
}

const clean = "day,cases,größe\n0,1.5,1200\n7,-2.25,NA\n"

var sameAsClean = map[string]string{
	"clean":              clean,
	"byte-order mark":    "\ufeff" + clean,
	"UTF-16":             encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean),
	"unmarked UTF-16":    encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
	"code page":          encoded(charmap.Windows1252, clean),
	"CRLF":               strings.ReplaceAll(clean, "\n", "\r\n"),
	"CR":                 strings.ReplaceAll(clean, "\n", "\r"),
	"tabs":               strings.ReplaceAll(clean, ",", "\t"),
	"spaces":             "  day  cases größe\n 0   1.5\t1200\n 7  -2.25 NA",
	"padding":            " day , cases , größe \n0, 1.5,\t1200\n7, -2.25, \n",
	"semicolons":         "day;cases;größe\n0;1,5;1.200\n7;-2,25;\n",
	"spaces and commas":  "day cases größe\n0 1,5 1200\n7 -2,25 NA\n",
	"quoted commas":      "day,cases,größe\n0,\"1,5\",1200\n7,\"-2,25\",\n",
	"thousands":          "day,cases,größe\n0,1.5,\"1,200\"\n7,−2.25,#N/A\n",
	"spaced thousands":   "day;cases;größe\n0;1,5;1\u00a0200\n7;-2,25;n/a\n",
	"Excel's hint":       "sep=;\n" + strings.ReplaceAll(clean, ",", ";"),
	"titles":             "Survey 3, north,,\n2024\nExported,2024-03-01\n\n" + clean,
	"comments":           "# made by hand\n" + clean + "# the end\n",
	"commented header":   "# day cases größe\n0 1.5 1200\n7 -2.25 nan\n",
	"empty rows":         "\n\nday,cases,größe\n,,\n0,1.5,1200\n\n7,-2.25,NA\n,,\n",
	"empty columns":      ",day,cases,größe,,\n,0,1.5,1200,,\n,7,-2.25,NA,,\n",
	"units":              "day,cases,größe\n(d),[1/d],mm\n0,1.5,1200\n7,-2.25,NA\n",
	"dashes":             "day,cases,größe\n-,-,–\n0,1.5,1200\n7,-2.25,NA\n",
	"remark with a unit": "day,cases,größe,Notes\n0,1.5,1200,30 ℃\n7,-2.25,NA,\n",
	"empty remarks":      "day,cases,größe,comment\n0,1.5,1200,\n7,-2.25,NA,\n",
	"footnote":           clean + "Source: our survey,,\n",
	"remarks":            "site,day,cases,größe,note\nA,0,1.5,1200,\"wet,\ncold\"\nB,7,-2.25,NA,\n",
	"write.csv":          "\"\",\"day\",\"cases\",\"größe\"\n\"1\",0,1.5,1200\n\"2\",7,-2.25,NA\n",
	"write.table":        "\"day\" \"cases\" \"größe\"\n\"3\" 0 1.5 1200\n\"8\" 7 -2.25 NA\n",
	"unquoted row names": "day\tcases\tgröße\n1\t0\t1.5\t1200\n2\t7\t-2.25\tNA\n",
	"time in the middle": "cases,day,größe\n1.5,0,1200\n-2.25,7,NA\n",
	"full-width digits":  "day,cases,größe\n0,１．５,1200\n7,-2.25,NA\n",
	"dates":              "day,cases,größe\n2024-02-26,1.5,1200\n2024-03-04,-2.25,NA\n",
	"serial dates":       "day,cases,größe\n45296,1.5,1200\n45303,-2.25,NA\n",
}

func TestFormsOfOneTable(t *testing.T) {
	const want = `day[0 7] ["cases" "größe"][1.5 1200 -2.25 NaN]`
	for name, content := range sameAsClean {
		got, err := Parse("f", []byte(content), Options{Time: " DAY"})
		if err != nil || show(got) != want {
			t.Errorf("%s: got %s, %v", name, show(got), err)
		}
	}
}

func TestSmallAndUnusualTables(t *testing.T) {
	for _, c := range []struct {
		content string
		o       Options
		want    string
	}{
		{"5", Options{}, `[] ["V1"][5]`},
		{"1.5,2\n3,4\n", Options{}, `[] ["V1" "V2"][1.5 2 3 4]`},
		{"Report,\n,\n1.5,2\n", Options{}, `[] ["V1" "V2"][1.5 2]`},
		{"1,2,3", Options{}, `[] ["V1" "V2" "V3"][1 2 3]`},
		{"1 234\n2 345\n", Options{Time: "V1"}, `V1[1 2] ["V2"][234 345]`},
		{"1,5\n2,25\n", Options{Decimal: ","}, `[] ["V1"][1.5 2.25]`},
		{"1,5\n2,25\n", Options{Decimal: "."}, `[] ["V1" "V2"][1 5 2 25]`},
		{"1,5\n2\n", Options{}, `[] ["V1"][1.5 2]`},
		{"y\n1,5\n2,25\n", Options{}, `[] ["y"][1.5 2.25]`},
		{"mass, kg\n1,5\n2\n", Options{Decimal: ","}, `[] ["mass, kg"][1.5 2]`},
		{"x,y\n1,5\n2,25\n", Options{}, `[] ["x" "y"][1 5 2 25]`},
		{"x,y\n1,234\n", Options{}, `[] ["x" "y"][1 234]`},
		{"x y\n1 234\n", Options{}, `[] ["x" "y"][1 234]`},
		{"x y\n5,448 407\n", Options{Decimal: ","}, `[] ["x" "y"][5.448 407]`},
		{"Trial 7\nx,y2\n-17,237", Options{}, `[] ["x" "y2"][-17 237]`},
		{"y\n1 234\n", Options{}, `[] ["y"][1234]`},
		{"Survey 2024\nnew cases\n1\n\n2\n\"\"\nNA\n", Options{}, `[] ["new cases"][1 2 NaN NaN]`},
		{"\"y\"\n\"1\" 2.5\n\"2\" 3\n", Options{}, `[] ["y"][2.5 3]`},
		{"\"\",\"x\"\n\"1\",2\n\"2\",3\n", Options{}, `[] ["x"][2 3]`},
		{",x\n0,2\n1,3\n", Options{}, `[] ["x"][2 3]`},
		{"x,y\nNA,NA\n1,2\n", Options{}, `[] ["x" "y"][NaN NaN 1 2]`},
		{"x\ty\n1.234\t2.500\n", Options{}, `[] ["x" "y"][1.234 2.5]`},
		{"x;y\n1,234;2\n", Options{Decimal: "."}, `[] ["x" "y"][1234 2]`},
		{"x;y\n1,234;0,125\n", Options{}, `[] ["x" "y"][1.234 0.125]`},
		{"t,2023,2024\n1,2,3\n", Options{}, `[] ["t" "2023" "2024"][1 2 3]`},
		{"Time (d)  New cases\n1  2\n", Options{Time: "time(d)"}, `Time (d)[1] ["New cases"][2]`},
		{"t,y\n45296,1\n", Options{Time: "t"}, `t[45296] ["y"][1]`},
		{encoded(charmap.Windows1251, "день;y\n1;2\n"), Options{Time: "День", Encoding: "cp1251"}, `день[1] ["y"][2]`},
	} {
		got, err := Parse("f", []byte(c.content), c.o)
		if err != nil || show(got) != c.want {
			t.Errorf("%q: got %s, %v; want %s", c.content, show(got), err, c.want)
		}
	}
}

func TestDates(t *testing.T) {
	for _, c := range []struct {
		first, second, order string
		days                 float64
	}{
		{"2024/2/28", "2024/3/1", "", 2},
		{"20231231", "20240102", "", 2},
		{"01.02.2024", "01.03.2024", "", 29},
		{"01/02/2024", "13/02/2024", "", 12},
		{"1/2/24", "1/13/24", "", 11},
		{"30/01/24", "02/02/24", "", 3},
		{"01/02/2024", "01/03/2024", "mdy", 1},
		{"01/02/2024", "01/03/2024", "dmy", 29},
		{"31-Dec-99", "1 January 2000", "", 1},
		{"Friday, Jan 5, 2024", "Sept 5, 2024", "", 244},
		{"2024-01", "2024-03", "", 60},
		{"2020-W53", "2021-W02", "", 14},
		{"2024-01-01T00:00:00Z", "2024-01-02 14:00:00+02:00", "", 1.5},
		{"1/13/2024 12:00 AM", "1/13/2024 6:00 PM", "", 0.75},
		{"1500-01-01", "1900-01-01", "", 146097},
	} {
		got, err := Parse("f", fmt.Appendf(nil, "t;y\n%s;1\n%s;2\n", c.first, c.second), Options{Time: "t", DateOrder: c.order})
		if err != nil || !slices.Equal(got.Times, []float64{0, c.days}) {
			t.Errorf("%v: got %v, %v", c, got.Times, err)
		}
	}
}

var refusals = []struct {
	content string
	o       Options
	want    []string
}{
	{"", Options{}, []string{"empty"}},
	{"week,y\n2024-01,3\n2024-02,4\n", Options{Time: "week"}, []string{"line 2", "2024-W01"}},
	{"week,y\n202352,3\n202401,4\n", Options{Time: "week"}, []string{"line 3", "2024-W01"}},
	{"x,y\n", Options{}, []string{"no row of numbers"}},
	{"x,y\nNA,NA\n", Options{}, []string{"no row of numbers"}},
	{"t,y\n1,NA\n", Options{Time: "t"}, []string{"every observation is missing"}},
	{"x;y\n1;2\n1,234;3\n", Options{}, []string{"line 3", `"1,234"`, "model.decimal"}},
	{"x;y\n1.234;3\n", Options{}, []string{"line 2", `"1.234"`, "model.decimal"}},
	{"y\n987\n1.234\n", Options{}, []string{"line 3", `"1.234"`, "model.decimal"}},
	{"1,5\n2,25\n", Options{}, []string{"line 1", `"1,5"`, "model.decimal"}},
	{"x;y\n1.5;2\n3;2,5\n", Options{}, []string{"line 3", `"2,5"`, "line 2"}},
	{"x;y\n1,5;2\n", Options{Decimal: "."}, []string{"line 2", `"1,5"`}},
	{"t,y\n01/02/2024,1\n01/03/2024,2\n", Options{Time: "t"}, []string{"line 2", "01/02/2024", "model.date_order"}},
	{"t,y\n24/01/05,1\n24/01/06,2\n", Options{Time: "t"}, []string{"model.date_order"}},
	{"t,y\n2023-02-28,1\n2023-02-29,2\n", Options{Time: "t"}, []string{"line 3", "2023-02-29"}},
	{"t,y\n2024-01-02,1\n", Options{}, []string{"line 2", "model.time"}},
	{"t,y\n1,1\n,2\n", Options{Time: "t"}, []string{"line 3", "time", "missing"}},
	{"day,y\n1,1\n", Options{Time: "dya"}, []string{`did you mean "day"`}},
	{"1.5,2\n", Options{Time: "t"}, []string{"no header"}},
	{"x,y\n1,abc\n2,3\n", Options{}, []string{"line 2", `"abc"`}},
	{"y\n1O\n2\n", Options{}, []string{"line 2", `"1O"`}},
	{"y\nabout 1.5\n2\n", Options{}, []string{"line 2", "about"}},
	{"y\n(1.5)\n2\n", Options{}, []string{"line 2", "(1.5)"}},
	{"inf,2\n2.5,4\n", Options{}, []string{"line 1"}},
	{"x,y\n#DIV/0!,1\n2,3\n", Options{}, []string{"line 2", "#DIV/0!"}},
	{"x,y\n1,2\n3,1e999\n", Options{}, []string{"line 3", "1e999"}},
	{"x,y\n1,12%\n", Options{}, []string{"percentages"}},
	{"x,y\n1,TRUE\n", Options{}, []string{"line 2", "TRUE"}},
	{"x,y\n1,2\nTotal,2\n", Options{}, []string{"line 3", "Total"}},
	{"x,y\n1,2\n3\n", Options{}, []string{"line 3", "1 of the 2"}},
	{"x,y\n1,2\n3\n4\n", Options{}, []string{"line 3", "1 of the 2"}},
	{"x,y\n1,2,5\n2,3,5\n", Options{}, []string{"line 2", "3 cells"}},
	{"x,y\n1,2\n\nx,y\n3,4\n", Options{}, []string{"line 4"}},
	{"x,,z\n1,2,3\n", Options{}, []string{"column 2 has no name"}},
	{"x,x\n1,2\n", Options{}, []string{"two columns"}},
	{"\"a\nb\",y\n1,2\n3,?\n", Options{}, []string{"line 4"}},
	{encoded(charmap.Windows1251, "день;y\n1;2\n"), Options{}, []string{"line 1", "model.encoding"}},
	{encoded(simplifiedchinese.GBK, "时间,y\n1,2\n"), Options{}, []string{"line 1", `"gbk"`}},
	{encoded(simplifiedchinese.GBK, "x,y\n1,２\n3,4\n"), Options{}, []string{"line 2", `"gbk"`}},
	{encoded(japanese.ShiftJIS, "g,y\n対照,2\n"), Options{Condition: "g"}, []string{`"shift_jis"`}},
	{"x,y\n1,30 ℃\n2,\n", Options{}, []string{"line 2", "unit in the header"}},
	{"y\n-\n1\n", Options{}, []string{"line 2", `"-"`}},
	{"g,y\nlow,1\n,2\n", Options{Condition: "g"}, []string{"line 3", "condition", "missing"}},
	{"g,y\nlow,1\nNA,2\n", Options{Condition: "g"}, []string{"line 3", "condition", "missing"}},
	{"g,y\nAA,1\naA,2\n", Options{Condition: "g", Conditions: []string{"AA", "aa"}}, []string{"line 3", `"AA" or "aa"`}},
	{"group,y\nlow,1\n", Options{Condition: "grup"}, []string{"line 1", `did you mean "group"`}},
	{"w,y\n1,1\nNA,2\n", Options{Covariates: []string{"w"}}, []string{"line 3", `covariate "w" has a gap`}},
	{"t,y\n1,1\n", Options{Time: "t", Covariates: []string{"T"}}, []string{"both name"}},
	{"v,y\na,1\n", Options{Variable: "v"}, []string{"model.value"}},
	{"PK\x03\x04...", Options{}, []string{"workbook"}},
	{"1\x00\x00\x002", Options{}, []string{"not text"}},
	{"1", Options{Encoding: "klingon"}, []string{"model.encoding"}},
	{"1", Options{Decimal: ";"}, []string{"model.decimal"}},
	{"1", Options{DateOrder: "dym"}, []string{"model.date_order"}},
}

func TestRefusals(t *testing.T) {
	for _, c := range refusals {
		got, err := Parse("f", []byte(c.content), c.o)
		for _, want := range c.want {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%q: got %s, %v; want an error with %s", c.content, show(got), err, want)
			}
		}
	}
}

func TestLimits(t *testing.T) {
	path := filepath.Join(t.TempDir(), "large.csv")
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Truncate(path, maxBytes+1); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{path: "32 MiB", t.TempDir(): "folder", os.DevNull: os.DevNull, path + "x": "large.csvx"} {
		if _, err := ReadFile(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", path, err, want)
		}
	}
	if testing.Short() {
		return
	}
	row := strings.Repeat("1,", 999) + "1\n"
	if _, err := Parse("f", []byte("sep=,\n"+strings.Repeat(row, 1001)), Options{}); err == nil || !strings.Contains(err.Error(), "limit") {
		t.Errorf("got %v, want the limit on values", err)
	}
}

func TestDecodeText(t *testing.T) {
	for _, content := range []string{"\ufeffa = 'é'\r\nb\r", "a = '\xe9'\nb\n", encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "a = 'é'\nb\n")} {
		if got, err := DecodeText([]byte(content)); err != nil || got != "a = 'é'\nb\n" {
			t.Errorf("%q: got %q, %v", content, got, err)
		}
	}
}

// A table of any shape, in any dialect, reads back exactly or is called
// ambiguous.
func TestNeverMisread(t *testing.T) {
	tables := rapid.Custom(func(t *rapid.T) []float64 {
		whole := rapid.Map(rapid.IntRange(-20, 2000), func(n int) float64 { return float64(n) })
		milli := rapid.Map(rapid.IntRange(0, 99999), func(n int) float64 { return float64(n) / 1000 })
		return rapid.SliceOfN(rapid.OneOf(whole, whole, milli, rapid.Float64Range(-1e30, 1e30)), 12, 12).Draw(t, "values")
	})
	dialects := [][2]string{{",", "."}, {";", ","}, {";", "."}, {"\t", "."}, {"\t", ","}, {" ", "."}, {" ", ","}, {", ", "."}}
	for seed := range 1000 {
		columns, rows, dialect := 1+seed%3, 1+seed/3%4, dialects[seed/12%len(dialects)]
		values := tables.Example(seed)[:columns*rows]
		content := []string{"", "Trial 7\n"}[seed/96%2] + strings.Join([]string{"a", "b2", "c"}[:columns], dialect[0])
		for i, v := range values {
			gap := dialect[0]
			if i%columns == 0 {
				gap = "\n"
			}
			content += gap + strings.Replace(strconv.FormatFloat(v, 'g', -1, 64), ".", dialect[1], 1)
		}
		got, err := Parse("f", []byte(content), Options{})
		if err != nil && strings.Contains(err.Error(), "ambiguous") {
			got, err = Parse("f", []byte(content), Options{Decimal: dialect[1]})
		}
		if err != nil || len(got.Columns) != columns || !slices.Equal(got.Values, values) {
			t.Errorf("%q: got %s, %v", content, show(got), err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, content := range sameAsClean {
		f.Add([]byte(content), "day")
	}
	for _, c := range refusals {
		f.Add([]byte(c.content), c.o.Time)
	}
	f.Fuzz(func(t *testing.T, content []byte, time string) {
		d, err := Parse("f", content, Options{Time: time})
		if err != nil {
			return
		}
		infinite := func(v float64) bool { return math.IsInf(v, 0) }
		if d.Rows() == 0 || len(d.Values) != d.Rows()*len(d.Columns) || slices.Contains(d.Columns, "") ||
			time != "" && len(d.Times) != d.Rows() || slices.ContainsFunc(d.Times, math.IsNaN) ||
			slices.ContainsFunc(d.Times, infinite) || slices.ContainsFunc(d.Values, infinite) {
			t.Errorf("malformed table %s", show(d))
		}
	})
}

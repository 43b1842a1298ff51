package datafile

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/japanese"
)

var long = Options{Time: "hour", Condition: "group", Variable: "marker", Value: "reading", Conditions: []string{"low"}, Variables: []string{"a", "b"}}

const (
	wideTwin = "group,hour,a,b\nlow,1,1.5,2\nlow,1,1.75,NA\nlow,2,NA,3\nwild type,1,4,NA\nwild type,3,5,6\n"
	longFile = "group,hour,marker,reading\nlow,1,a,1.5\nlow,1,a,1.75\nwild type,1,a,4\nwild type,3,a,5\nlow,2,b,3\nlow,1,b,2\nwild type,3,b,6\n"
)

func showAll(d Data) string { return fmt.Sprint(show(d), d.Conditions, d.Covariates) }

func mustParse(t *testing.T, content string, o Options) Data {
	t.Helper()
	data, err := Parse("f", []byte(content), o)
	if err != nil {
		t.Fatalf("%.200q: %v", content, err)
	}
	return data
}

func TestLongFileEqualsItsWideTwin(t *testing.T) {
	want := showAll(mustParse(t, wideTwin, Options{Time: "hour", Condition: "group"}))
	for name, content := range map[string]string{
		"clean":      longFile,
		"spellings":  strings.NewReplacer("low,2,b", "Low ,2, B", "low,1,a", "LOW,1,a", "wild type,1", "Wild_Type,1").Replace(longFile),
		"semicolons": strings.NewReplacer(",", ";", ".", ",").Replace(longFile),
		"title":      "Reading by group and hour\nExported,2024-03-01\n\n" + longFile + "Source: our lab\n",
		"units":      strings.Replace(longFile, "\n", "\n,h,,mg\n", 1),
		"commented":  "# " + longFile,
		"workbook":   workbookOf(t, longFile, nil),
	} {
		if got := mustParse(t, content, long); showAll(got) != want || got.Warnings != nil {
			t.Errorf("%s: got %s, %q\nwant %s", name, showAll(got), got.Warnings, want)
		}
	}
	if got := mustParse(t, longFile, long).Lines; fmt.Sprint(got) != "[2 7 3 0 0 6 4 0 5 8]" {
		t.Errorf("lines %v", got)
	}
}

func TestLabels(t *testing.T) {
	for _, c := range []struct{ labels, declared, want string }{
		{"10 10.0 1e+1 0.5 .50", "", "[10 10 10 0.5 0.5]"},
		{"none None null", "", "[none none null]"},
		{"wt WT WT", "", "[WT WT WT]"},
		{"p53+/- p53-/+ 2E3 20E2", "", "[p53+/- p53-/+ 2E3 20E2]"},
		{"AA Aa aa", "aa Aa AA", "[AA Aa aa]"},
	} {
		content := "g,y\n" + strings.ReplaceAll(c.labels, " ", ",1\n") + ",1\n"
		if got := mustParse(t, content, Options{Condition: "g", Conditions: strings.Fields(c.declared)}).Conditions; fmt.Sprint(got) != c.want {
			t.Errorf("%s: got %v", c.labels, got)
		}
	}
}

func TestEachValueKeepsItsOwnCovariate(t *testing.T) {
	got := mustParse(t, "t,v,y,sd\n1,a,5,0.1\n1,b,6,0.2\n2,a,7,0.3\n2,b,8,0.3\n", Options{Time: "t", Variable: "v", Value: "y", Covariates: []string{"SD"}})
	if want := `t[1 1 2] ["a" "b"][5 NaN NaN 6 7 8][] [{sd [0.1 0.2 0.3]}]`; showAll(got) != want {
		t.Errorf("got %s", showAll(got))
	}
}

func TestWhatIsSkippedIsSaid(t *testing.T) {
	for _, c := range []struct {
		content       string
		o             Options
		note, warning string
	}{
		{"group,t,y\nlow,1,1\nlow,2,1\nhigh,1,5\nhigh,2,5\n", Options{}, `column "group"`, `condition = "group"`},
		{"group,t,y\nlow,1,1\n,2,1\nhigh,1,5\n,2,5\n", Options{}, `column "group"`, `condition = "group"`},
		{"site,y\nA,1\nA,1\nA,5\nA,5\n", Options{}, `column "site"`, ""},
		{"rep,y\nA,1\nA,1\nB,5\nB,5\n", Options{}, `column "rep"`, ""},
		{"v,unit,y\na,mg,1\na,mg,1\nb,g,5\nb,g,5\n", Options{Variable: "v", Value: "y"}, `column "unit"`, ""},
		{"v,dose,y\na,1,1\na,1,1\na,9,5\na,9,5\n", Options{Variable: "v", Value: "y"}, `column "dose"`, `condition = "dose"`},
		{"g,y\nhigh,1\nhigh,1\nhigh,1\nhgih,1\nlow,1\n", Options{Condition: "g", Conditions: []string{"high"}}, "", `line 5: the condition "hgih"`},
		{"Survey\n\nx,y\n(m),(s)\n1,2\n", Options{}, `line 4: "(m),(s)"`, ""},
		{"start,9\nx,y\n1,2\n", Options{}, `line 1`, "looks like data"},
		{"x,y\n1,\n2,\n", Options{Variables: []string{"x"}}, `"y": it is empty`, ""},
		{"x,y\n1,\n2,\n", Options{}, "", `"y" is empty`},
		{encoded(japanese.ShiftJIS, "t,値\n1,2\n"), Options{}, "", `"shift_jis"`},
	} {
		got := mustParse(t, c.content, c.o)
		if !strings.Contains(fmt.Sprint(got.Notes), c.note) || !strings.Contains(fmt.Sprint(got.Warnings), c.warning) || c.warning == "" && got.Warnings != nil {
			t.Errorf("%q: notes %q, warnings %q", c.content, got.Notes, got.Warnings)
		}
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// workbookOf puts CSV into a sheet from B3 on, under a title and between empty
// rows, with numbers and dates as such.
func workbookOf(t testing.TB, csv string, edit func(f *excelize.File) error) string {
	t.Helper()
	f := excelize.NewFile()
	defer f.Close()
	errs := []error{f.SetCellValue("Sheet1", "A1", "Trial of 2024")}
	for i, line := range strings.Split(csv, "\n") {
		for j, text := range strings.Split(line, ",") {
			var value any = text
			if n := readNumber(text); n.valid() {
				value = n.point
			} else if date, err := time.Parse(time.DateOnly, text); err == nil {
				value = date
			}
			errs = append(errs, f.SetCellValue("Sheet1", must(excelize.CoordinatesToCellName(j+2, 2*i+3)), value))
		}
	}
	if edit != nil {
		errs = append(errs, edit(f))
	}
	for _, err := range errs {
		if err != nil {
			t.Fatal(err)
		}
	}
	return must(f.WriteToBuffer()).String()
}

func TestWorkbooks(t *testing.T) {
	const dated = "g,when,y\na,1978-01-24,1.234\n,1978-01-22,987\n"
	o := Options{Time: "when", Condition: "g", Decimal: ","}
	got := mustParse(t, workbookOf(t, dated, func(f *excelize.File) error { return f.MergeCell("Sheet1", "B5", "B7") }), o)
	if showAll(got) != `when[2 0] ["y"][1.234 987][a a] []` || got.Origin.Format(time.DateTime) != "1978-01-22 00:00:00" {
		t.Errorf("got %s from %v", showAll(got), got.Origin)
	}
	second := workbookOf(t, "y\n1", func(f *excelize.File) error {
		must(f.NewSheet("Day 2"))
		return f.SetSheetCol("Day 2", "A1", &[]any{"y", 7})
	})
	if got := mustParse(t, second, Options{Sheet: "day 2"}); show(got) != `[] ["y"][7]` {
		t.Errorf("got %s", show(got))
	}
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	must(archive.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", UncompressedSize64: maxUnpacked + 1}))
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	for want, content := range map[string]string{
		"model.sheet":    second,
		"not a whole":    second[:len(second)/2],
		"64 MiB":         bomb.String(),
		"no saved value": uncalculated(t),
		`line 7: "<5"`:   workbookOf(t, "x,y\n1,2\n3,<5", nil),
	} {
		if _, err := Parse("f", []byte(content), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// uncalculated returns a workbook with a formula as scripts write it: with neither a value nor a type.
func uncalculated(t *testing.T) string {
	t.Helper()
	content := workbookOf(t, "x,y\n1,2", func(f *excelize.File) error { return f.SetCellFormula("Sheet1", "C6", "1+1") })
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, part := range must(zip.NewReader(strings.NewReader(content), int64(len(content)))).File {
		must(must(archive.Create(part.Name)).Write(bytes.ReplaceAll(must(io.ReadAll(must(part.Open()))), []byte(` t="str"`), nil)))
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func FuzzLong(f *testing.F) {
	f.Add([]byte(longFile))
	f.Add([]byte(workbookOf(f, longFile, nil)))
	f.Fuzz(func(t *testing.T, content []byte) {
		d, err := Parse("f", content, long)
		if err == nil && (d.Rows() == 0 || len(d.Times) != d.Rows() || len(d.Conditions) != d.Rows() || len(d.Lines) != len(d.Values)) {
			t.Errorf("malformed table %s", showAll(d))
		}
	})
}

package table

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func render(t *testing.T, format Format, columns []string, rows ...[]Cell) string {
	t.Helper()
	var out strings.Builder
	if err := Write(&out, format, columns, rows...); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestNumbersRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 10_000 {
		for _, v := range []float64{math.Float64frombits(random.Uint64()), math.Exp(20 * random.NormFloat64())} {
			if back, err := strconv.ParseFloat(string(AppendExact(nil, v)), 64); err != nil || back != v && !math.IsNaN(v) {
				t.Fatalf("%v came back as %v (%v)", v, back, err)
			}
		}
	}
}

func TestTextStaysText(t *testing.T) {
	for text, inCSV := range map[string]string{
		"=1+1": "'=1+1", " @SUM(A1)": "' @SUM(A1)", "-2+3": "'-2+3", "+x": "'+x", "\tx": "'\tx", "\r=1": `\r=1`, "-2.5": "-2.5",
		"a,\"b\"\nc": "a,\"b\"\nc", "\x1b[2J\u009b\u202e": `\x1b[2J\u009b\u202e`, "é\\": "é\\", "": "",
	} {
		records, err := csv.NewReader(strings.NewReader(render(t, CSV, []string{text}, []Cell{Text(text)}))).ReadAll()
		if err != nil || len(records) != 2 || records[0][0] != inCSV || records[1][0] != inCSV {
			t.Errorf("%q in CSV: %q (%v)", text, records, err)
		}
		var objects []map[string]string
		encoded := render(t, JSON, []string{text}, []Cell{Text(text)})
		if err := json.Unmarshal([]byte(encoded), &objects); err != nil || objects[0][text] != text {
			t.Errorf("%q in JSON: %s (%v)", text, encoded, err)
		}
		aligned := render(t, Aligned, []string{"c"}, []Cell{Text(text)})
		if strings.Count(aligned, "\n") != 2 || strings.ContainsAny(aligned+encoded, "\x1b\u009b\u202e\r") {
			t.Errorf("%q reaches the terminal: %q %q", text, aligned, encoded)
		}
	}
}

func TestFormats(t *testing.T) {
	columns := []string{"a", "a", "a_2"}
	rows := [][]Cell{{Text("é"), Float(math.NaN()), Int(7)}, {Text("long"), Float(math.Inf(1)), Float(1234567.25)}}
	for format, want := range map[Format]string{
		Aligned: "a       a      a_2\né                7\nlong  Inf  1234567\n",
		CSV:     "a,a,a_2\né,,7\nlong,Inf,1234567.25\n",
		JSON:    "[\n" + `{"a":"é","a_3":null,"a_2":7},` + "\n" + `{"a":"long","a_3":null,"a_2":1234567.25}` + "\n]\n",
	} {
		if got := render(t, format, columns, rows...); got != want {
			t.Errorf("%s:\n%s\nwant:\n%s", format, got, want)
		}
	}
}

func TestAlignedRowsStream(t *testing.T) {
	var out strings.Builder
	w := New(&out, Aligned, "n")
	const rows = 100_000
	for i := range rows {
		if err := w.Row(Int(i)); err != nil {
			t.Fatal(err)
		}
	}
	if printed := strings.Count(out.String(), "\n"); printed < rows*8/10 {
		t.Errorf("only %d rows were printed before the end", printed)
	}
}

func TestFittedKeepsToTheTerminal(t *testing.T) {
	numbers := slices.Repeat([]Cell{Float(-1.23456789e-5)}, 7)
	columns := strings.Fields("name a b c d e f g status message")
	for _, c := range []struct {
		row  []Cell
		want []string
	}{
		{slices.Concat([]Cell{Text("x")}, numbers, []Cell{{}, {}}), []string{"-1.23e-05"}},
		{slices.Concat([]Cell{Text("x")}, numbers, []Cell{Text("error"), Text(strings.Repeat("it broke ", 30) + "at last")}), []string{"error\n    it broke", "at last\n"}},
		{slices.Concat([]Cell{Text(strings.Repeat("long", 15))}, numbers, []Cell{Int(77), Int(88)}), []string{"\n\nname", "88\n"}},
		{slices.Concat([]Cell{Text("x")}, numbers[1:], []Cell{Estimate(1000.00123, 0.001), {}, {}}), []string{"1000.0012"}},
	} {
		text := string(fitted(columns, [][]Cell{c.row}))
		tooLong := slices.ContainsFunc(strings.Split(text, "\n"), func(line string) bool { return len(line) > 100 })
		if tooLong || slices.ContainsFunc(c.want, func(part string) bool { return !strings.Contains(text, part) }) {
			t.Errorf("the table is too wide, or lacks one of %q:\n%s", c.want, text)
		}
	}
}

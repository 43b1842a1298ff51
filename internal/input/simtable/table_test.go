package simtable

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"abcdb/sampler"
	"abcdb/sampler/dataset"
)

func TestTables(t *testing.T) {
	rate, _ := sampler.ParsePrior("lognormal(0, 1)")
	observed := dataset.Table{Columns: []string{"prey", "wolf"}, Values: []float64{1, 2, math.NaN(), 4}}
	for text, want := range map[string]string{
		"k,a,b,c,d\n1,2,3,4,5\n":                                                                 "[1] ok [2 3 4 5]",
		"\ufeffa;K;b;c\r\n2;1,5;3;5\r\n":                                                         "[1.5] ok [2 3 0 5]",
		"\"\",\"k\",prey_1,wolf_1,prey_2,wolf_2\n1,1,2,NA,NA,5\n":                                "[1] ok [2 NaN 0 5]",
		"status,k,phase,output\nok,2,pilot,\"[1,2,3,4]\"\nok,2,predict,[1]\ntimeout,3,sample,\n": "[2] ok [1 2 3 4][3] timeout []",
		"status,k,output,rule\nok,2,\"[1,2,3,4]\",\nerror,5,,delayed\ntimeout,3,,early\n":        "[2] ok [1 2 3 4][3] timeout []",
		"status,k,output,beyond_gap\nok,2,\"[1,2,3,4]\",0\nerror,5,,1\ntimeout,3,,0\n":           "[2] ok [1 2 3 4][3] timeout []",
		"k,t0.125,t0.25,t0.5,t1\n1,2,3,4,5\n":                                                    "[1] ok [2 3 4 5]",
		"k,y8,y9,y10,y11\n1,2,3,4,5\n":                                                           "[1] ok [2 3 4 5]",

		"k,y1,y10,y15,y5\n":               `"y15" stands before "y5"`,
		"k,y[10],y[15],y[1],y[5]\n":       `"y[15]" stands before "y[1]"`,
		"status,k,output\nok,2,[1]\n":     "the output has 1 values, but the observed data have 4",
		"rate,a,b,c,d\n":                  "no column for the parameter k",
		"k,k,b,c,d\n":                     "two columns are named k",
		"k,a,b\n":                         "it has 2 columns (a, b), but the observed data have 4 values",
		"k,prey1,prey2,wolf1,wolf2\n":     `column 3 is named "prey2", but its place is that of wolf in row 1`,
		"k,a,b,c,d\n1,2,3,4,5\n1,2,3\n":   "line 3: it has 3 cells",
		"k,a,b,c,d\n1,2,three,4,5\n":      `line 2: column "b": "three" is not a number`,
		"k,a,b,c,d\n-1,2,3,4,5\n":         "k = -1 is impossible",
		"k,a,b,c,d\nNA,2,3,4,5\n":         "k has no finite value",
		"":                                "it is empty",
		"[\n{\"k\": 1, \"output\": [1]}]": "save it as CSV",
	} {
		got := ""
		r, err := newReader(strings.NewReader(text), []sampler.Parameter{{Name: "k", Prior: rate}}, observed)
		for err == nil {
			var s simulation
			if s, err = r.next(); err == nil {
				got += fmt.Sprint(s.theta, s.Status, s.Output)
			}
		}
		if !errors.Is(err, io.EOF) {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

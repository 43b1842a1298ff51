package protocol

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"abcdb/sampler"
)

func writeInPieces(w io.Writer, text string, size int) {
	for piece := range slices.Chunk([]byte(text), size) {
		_, _ = w.Write(piece)
	}
}

// readAnswer describes the answer to request 7 in text.
func readAnswer(text string, size int) string {
	l := answerLines{results: make(chan reply, 1)}
	l.await(7)
	writeInPieces(&l, text, size)
	if len(l.results) == 0 {
		return "none"
	}
	r := <-l.results
	switch {
	case r.Status != sampler.StatusOK:
		return fmt.Sprint(r.Status, ": ", r.Message)
	case r.HasDistance:
		return fmt.Sprint(r.Output, " at ", r.Distance)
	}
	return fmt.Sprint(r.Output)
}

var answers = map[string]string{
	`{"id": 7, "output": [1, -2.5e3]}`:                                  "[1 -2500]",
	`{"output":[1],"id":7.0,"error":null,"more":{"a":["}\""]}}` + "\r":  "[1]",
	`{"id":[7],"output":3}`:                                             "[3]",
	`{"id":"7","distance":[0.5]}`:                                       "[] at 0.5",
	`{"id":7,"distance":0.5,"output":[2]}`:                              "[2] at 0.5",
	`{"id":7,"output":[NaN,-Infinity,null,NA,Inf,"NA",1e999]}`:          "[NaN -Inf NaN NaN +Inf NaN +Inf]",
	`50% {done} {"a": "b{"id":7,"output":[1]} and more`:                 "[1]",
	`{"id":6,"output":[6]}` + "\n" + `{"id":7,"output":[7]}`:            "[7]",
	`{"id":7,"progress":0.5}{"id":7,"output":[1]}{"id":7,"output":[2]}`: "[1]",
	`{"log": {"id":7,"output":[1]}}`:                                    "none",
	`{"id": 7, "seed": 1, "theta": {"output": 2}}`:                      "none",
	`{'id': 7, 'output': [1]}`:                                          "none",
	`{"output": [1]}`:                                                   "none",
	`{"id":7,"error":"a \"b\"\n\u00e9","output":[1]}`:                   "error: a \"b\"\né",
	`{"id":7,"error":["why"]}`:                                          "error: why",
	`{"id":7,"error":""}`:                                               "error: the simulator reported",
	`{"id":7,"output":[[1,2],[3,4]]}`:                                   `invalid: "output" must be a flat list`,
	`{"id":7,"output":[1,"2"]}`:                                         "invalid: value 2",
	`{"id":7,"output":[true]}`:                                          "invalid: value 1",
	`{"id":7,"output":[1 2]}`:                                           "invalid: the answer is not valid JSON",
	`{"id":7,"output":[1,`:                                              "invalid: the answer is not valid JSON",
	`{"id":7,"distance":[1,2]}`:                                         `invalid: "distance"`,
	`{"id":7,"distance":1,"output":[NaN]}`:                              "invalid: value 1",
}

func TestAnswers(t *testing.T) {
	for text, want := range answers {
		for _, size := range []int{1, 1000} {
			if got := readAnswer(text+"\n", size); !strings.HasPrefix(got, want) {
				t.Errorf("%s in pieces of %d: got %s, want %s", text, size, got, want)
			}
		}
	}
	if got := readAnswer(`{"id":7,"output":[1]}`, 5); got != "[1]" {
		t.Errorf("with no line end: got %s", got)
	}
}

func TestNumberLines(t *testing.T) {
	for text, want := range map[string]string{
		"1 2,3,\t4, 5,\r\n6":             "[1 2 3 4 5 6]",
		"step 3 of 10\n1e-3\n4 done\n":   "[0.001]",
		"x,y\n1,2\n":                     "[1 2]",
		"\ufeffnan -Inf NA 1.5D+01 1,,2": "[NaN -Inf NaN 15 1 NaN 2]",
		"[1] 0.5\n":                      "[]",
		"1_000\n":                        "[]",
	} {
		var n numberLines
		writeInPieces(&n, text, 3)
		if got, problem := n.finish(); fmt.Sprint(got) != want || (problem != "") != (want == "[]") {
			t.Errorf("%q: got %v, %q; want %s", text, got, problem, want)
		}
	}
}

func TestOutputIsBounded(t *testing.T) {
	if testing.Short() {
		t.Skip("reads some 100 MB")
	}
	many := strings.Repeat("1,", mostValues) + "1"
	var n numberLines
	writeInPieces(&n, many+","+many, 1<<15)
	if _, problem := n.finish(); problem != tooManyValues || len(n.values) > mostValues+1 {
		t.Errorf("got %q after keeping %d values", problem, len(n.values))
	}
	endless := strings.Repeat(" ", longestLine)
	for want, text := range map[string]string{
		tooManyValues: `{"id":7,"output":[` + many + "]}\n",
		"32 MiB":      `{"id":7,"output":[` + endless + "]}\n",
		"[1]":         "{" + endless + endless[:1<<16] + `{"id":7,"output":[1]}` + "\n",
	} {
		if got := readAnswer(text, 1<<15); !strings.Contains(got, want) {
			t.Errorf("got %.100s, want %s", got, want)
		}
	}
}

func TestPlaceholders(t *testing.T) {
	for arg, mistake := range map[string]bool{
		"{beta}": false, "--beta={bta}": true, "{Beta}": true, "{rate}": true, "print({bta})": true,
		"print(f'{x}', {beta}, {1: 2})": false, "bet = 1; print(f'{bet}')": false, "${HOME}": false,
		"function(x) {x}": false, "print({beta}, f'{zeta}')": false,
	} {
		p := Program{Command: []string{"sim", arg, "{seed}"}, Parameters: []Parameter{{Name: "beta"}}}
		if err := p.checkPlaceholders(); (err != nil) != mistake {
			t.Errorf("%s: got %v", arg, err)
		}
	}
	p := Program{Command: []string{"sim", "{{a}}, {x}, {n} {seed}"}, Parameters: []Parameter{{Name: "a"}, {Name: "n", Integer: true}}}
	if got := p.arguments(Call{Inputs: []float64{2, 1e6}, Seed: 9})[1]; got != "{2.0}, {x}, 1000000 9" {
		t.Errorf("got %s", got)
	}
}

func FuzzOutput(f *testing.F) {
	for text := range answers {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, log []byte) {
		var n numberLines
		_, _ = n.Write(log)
		if values, problem := n.finish(); (len(values) == 0) != (problem != "") {
			t.Errorf("got %v and %q", values, problem)
		}
		got := readAnswer(string(log)+"\n"+`{"id":7,"output":[1]}`+"\n", 16)
		if got != "[1]" && !bytes.Contains(log, []byte(`"id"`)) {
			t.Errorf("log text changed the answer to %s", got)
		}
	})
}

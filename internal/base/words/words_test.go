package words

import (
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"

	"abcdb/internal/tests/testenv"
)

func TestNumbers(t *testing.T) {
	for _, c := range [][2]string{
		{Count(999), "999"}, {Count(-123456), "-123,456"}, {Count(1234567), "1,234,567"},
		{Percent(0), "0%"}, {Percent(1e-6), "under 0.01%"}, {Percent(0.0244), "2.4%"}, {Percent(0.0999), "10%"}, {Percent(0.99999), "99.9%"}, {Percent(1), "100%"},
		{Duration(14320), "14µs"}, {Duration(3226 * time.Millisecond), "3.2s"}, {Duration(3700 * time.Second), "1h2m"}, {Duration(60 * time.Hour), "2.5 days"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestCommandSurvivesTheShell(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs sh")
	}
	arguments := []string{"plain.db", "", "it's", "a b", `$HOME "x" \ *`, "#1?", "~", "é"}
	out, err := exec.Command(testenv.Program(t, "sh"), "-c", Command(append([]string{"printf", "%s|"}, arguments...)...)).Output()
	if want := strings.Join(arguments, "|") + "|"; err != nil || string(out) != want {
		t.Errorf("got %q (%v), want %q", out, err, want)
	}
}

package report

import (
	"context"
	"encoding/json"
	"html"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"abcdb/internal/tests/testenv"
	"abcdb/internal/tests/testrun"
	"abcdb/sampler"
)

// TestInBrowser opens pages at the widths of a desk and of a phone, inside
// testdata/inspect.html, whose script measures what the browser made of them.
func TestInBrowser(t *testing.T) {
	if testing.Short() {
		t.Skip("starts a browser")
	}
	chromium, f := testenv.Program(t, "chromium"), testrun.NewFile(t)
	pages := map[string]string{
		"/":        string(must(os.ReadFile("testdata/inspect.html"))),
		"/awkward": pageOf(t, f, awkwardRun(t, f)),
		"/smc":     pageOf(t, f, runOf(t, f, loadSmall("ode", "sampler.method=ejasmc")), datedRun(t, f)),
		"/matrix":  pageOf(t, f, manyParameters(t, f, sampler.OejMCMC, 8, 500)),
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		page, ok := pages[r.URL.Path]
		if !ok {
			t.Errorf("a page asked for %s", r.URL)
		}
		_, _ = io.WriteString(w, page)
	}))
	defer server.Close()

	var views []struct {
		Page, Title, Message string
		Width, Charts        int
		Faults               []string
	}
	dom := render(t, chromium, server.URL)
	result := regexp.MustCompile(`<output>(.+)</output>`).FindStringSubmatch(dom)
	if result == nil || json.Unmarshal([]byte(html.UnescapeString(result[1])), &views) != nil || len(views) != 6 {
		t.Fatalf("the inspection did not finish: %s", dom)
	}
	for _, v := range views {
		if want := strings.Count(pages[v.Page], `<svg class="chart"`); v.Charts != want || len(v.Faults) > 0 {
			t.Errorf("%s at %d pixels shows %d of %d charts, with the faults %q", v.Page, v.Width, v.Charts, want, v.Faults)
		}
		if v.Page == "/awkward" && (!strings.HasPrefix(v.Title, markup) || !strings.HasPrefix(v.Message, markup)) {
			t.Errorf("the title reads %q, and the message %q", v.Title, v.Message)
		}
	}
}

func render(t *testing.T, chromium, url string) string {
	// Not t.TempDir, which fails if the browser's children are slow to leave it.
	profile := must(os.MkdirTemp("", "abcdb-browser"))
	defer os.RemoveAll(profile)
	arguments := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir=" + profile, "--dump-dom",
	}
	if os.Geteuid() == 0 {
		arguments = append(arguments, "--no-sandbox") // it refuses root otherwise
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	var complaints strings.Builder
	command := exec.CommandContext(ctx, chromium, append(arguments, url)...)
	command.Stderr, command.WaitDelay = &complaints, 30*time.Second
	dom, err := command.Output()
	if err != nil {
		t.Fatalf("%v: %s", err, &complaints)
	}
	return string(dom)
}

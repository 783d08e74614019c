package output

import (
	"context"
	"html"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/phedge/phedge/internal/app/outdir"
)

// rendered returns a page's document as Chromium has it after loading.
func rendered(t *testing.T, path string) string {
	browser, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("chromium is not installed")
	}
	// Chromium's children may write to the profile a moment after it has left,
	// which would fail the clean-up of t.TempDir.
	profile, err := os.MkdirTemp("", "phedge-browser")
	succeed(t, err)
	defer func() { _ = os.RemoveAll(profile) }()
	flags := strings.Fields("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync --dump-dom")
	if os.Geteuid() == 0 {
		flags = append(flags, "--no-sandbox")
	}
	address := url.URL{Scheme: "file", Path: filepath.ToSlash(path)}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	document, err := exec.CommandContext(ctx, browser, append(flags, "--user-data-dir="+profile, address.String())...).Output()
	succeed(t, err)
	return string(document)
}

func TestNamesStayTextInABrowser(t *testing.T) {
	const name = `"></title></svg><script>document.body.id='r'+'an'</script><img src=x>`
	document := rendered(t, filepath.Join(writeFormula(t, ladder(t, name, 3, 2, 2), name, 1), outdir.Report))
	markup := regexp.MustCompile(`"[^"]*"`).ReplaceAllString(regexp.MustCompile(`>[^<>]*<`).ReplaceAllString(document, "><"), "")
	for _, forbidden := range []string{"<script", "<img", "<link", " id=", " src=", " href="} {
		if strings.Contains(markup, forbidden) {
			t.Errorf("the document has %s", forbidden)
		}
	}
	text := html.UnescapeString(document)
	for _, want := range []string{
		"<h1>" + name + "</h1>", "<th>" + name + "(a,0)</th>", "<figcaption>" + name + "(a,t)</figcaption>", "<th>" + name + " budget</th>",
		"The plan is optimal", "First-stage decisions", "Distribution of cost", "Bounds on the optimum", "primal residual", "Stage 2, 4 nodes", "scarcest rows",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("the document lacks %s", want)
		}
	}
}

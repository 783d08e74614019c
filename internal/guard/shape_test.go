package guard

import (
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const (
	performancePage = "docs/performance.md"
	internalsPage   = "docs/internals/architecture.md"
)

func findPage(t *testing.T, pages []page, name string) page {
	t.Helper()
	k := slices.IndexFunc(pages, func(p page) bool { return p.name() == name })
	if k < 0 {
		t.Fatalf("the manual has no %s", name)
	}
	return pages[k]
}

func TestManualListsEveryPage(t *testing.T) {
	t.Parallel()
	pages := readManual(t)
	for _, p := range pages[1:] {
		index, target := pages[0], p.name()
		if path.Dir(target) == path.Dir(internalsPage) && target != internalsPage {
			index, target = findPage(t, pages, internalsPage), path.Base(target)
		}
		if !strings.Contains(index.prose, "]("+target+")") {
			t.Errorf("%s does not list %s", index.name(), p.name())
		}
	}
}

func TestManualGuidesRun(t *testing.T) {
	t.Parallel()
	runs := func(b block) bool { return b.language == "console" || b.isProgram() }
	for _, p := range readManual(t) {
		if path.Dir(p.name()) == "docs/guides" && !slices.ContainsFunc(p.blocks, runs) {
			t.Errorf("%s has neither a console block nor a Go program, so nothing tests it", p.name())
		}
	}
}

// measurement matches a time, a memory size or a speed-up. Limits are in GiB and MiB, and do not match.
var measurement = regexp.MustCompile(`\d[\d.]*( (s|ms|µs|kB|MB|GB)\b| times as fast)`)

func TestManualKeepsFiguresOnOnePage(t *testing.T) {
	t.Parallel()
	pages := readManual(t)
	performance := findPage(t, pages, performancePage)
	for k, p := range pages {
		for _, figure := range measurement.FindAllString(p.prose, -1) {
			quoted := figure
			if ratio, is := strings.CutSuffix(figure, " times as fast"); is {
				quoted = "**" + ratio + "**"
			}
			switch {
			case k == 0 && !strings.Contains(performance.prose, quoted):
				t.Errorf("the README says %q, but %s lacks %q", figure, performancePage, quoted)
			case k > 0 && p.name() != performancePage:
				t.Errorf("%s says %q: measurements belong in %s", p.name(), figure, performancePage)
			}
		}
	}
}

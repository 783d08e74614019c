package guard

import (
	"os"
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

var (
	warningCode = regexp.MustCompile(`Code = "(\w+)"`)
	identifier  = regexp.MustCompile(`[\w-]+`)
)

// The config's keys are held to their page by a test in internal/app/config.
func TestManualReferenceIsComplete(t *testing.T) {
	t.Parallel()
	var words []string
	for _, p := range readManual(t) {
		if path.Dir(p.name()) == "docs/reference" {
			words = append(words, identifier.FindAllString(strings.Join(codeSpan.FindAllString(p.prose, -1), " "), -1)...)
		}
	}
	var names []string
	for line := range strings.Lines(string(must(os.ReadFile(apiFile))(t))) {
		switch f := strings.Fields(line); {
		case f[0] == "flag" && f[2] != "-h":
			names = append(names, f[2])
		case f[0] == "result" && f[1] != "tree" && f[1] != "blocks":
			names = append(names, identifier.FindAllString(f[2], -1)...)
		case f[0] == "result" && len(f) > 3:
			names = append(names, f[3])
		}
	}
	for _, found := range warningCode.FindAllStringSubmatch(string(must(os.ReadFile(root+"/internal/base/warning/warning.go"))(t)), -1) {
		names = append(names, found[1])
	}
	slices.Sort(names)
	for _, name := range without(slices.Compact(names), words) {
		t.Errorf("docs/reference does not name `%s`", name)
	}
}

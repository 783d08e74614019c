package guard

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// page is a Markdown file of the manual.
type page struct {
	path, text string
	blocks     []block
	// prose is the text outside the blocks.
	prose string
}

// block is a fenced block. Its opening line may name the file that it shows:
// ```yaml file=plan.yaml
type block struct {
	language, file, body string
	// start is the body's place in the page's text.
	start int
}

var (
	fence    = regexp.MustCompile("(?ms)^ *```(\\w*)(?: file=(\\S+))?\n(.*?)^ *```$")
	heading  = regexp.MustCompile(`(?m)^#+ +(.*)$`)
	codeSpan = regexp.MustCompile("`[^`]*`")
	link     = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	unusual  = regexp.MustCompile(`[^\pL\pN _-]`)
)

func readPage(t *testing.T, path string) page {
	p := page{path: path, text: strings.ReplaceAll(string(must(os.ReadFile(path))(t)), "\r\n", "\n")}
	p.prose = fence.ReplaceAllString(p.text, "")
	for _, at := range fence.FindAllStringSubmatchIndex(p.text, -1) {
		b := block{language: p.text[at[2]:at[3]], body: p.text[at[6]:at[7]], start: at[6]}
		if at[4] >= 0 {
			b.file = p.text[at[4]:at[5]]
		}
		p.blocks = append(p.blocks, b)
	}
	return p
}

// readManual returns the README and then the pages under docs/.
func readManual(t *testing.T) []page {
	pages := []page{readPage(t, filepath.Join(root, "README.md"))}
	for _, pattern := range []string{"*.md", "*/*.md"} {
		for _, path := range must(filepath.Glob(filepath.Join(root, "docs", pattern)))(t) {
			pages = append(pages, readPage(t, path))
		}
	}
	return pages
}

// name is the page's path within the project.
func (p page) name() string { return strings.TrimPrefix(filepath.ToSlash(p.path), root+"/") }

// anchors returns the names that GitHub gives to the headings.
func (p page) anchors() (names []string) {
	for _, title := range heading.FindAllStringSubmatch(p.prose, -1) {
		names = append(names, strings.ReplaceAll(unusual.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-"))
	}
	return names
}

func TestManualLinks(t *testing.T) {
	t.Parallel()
	pages := readManual(t)
	for _, p := range pages {
		for _, found := range link.FindAllStringSubmatch(codeSpan.ReplaceAllString(p.prose, ""), -1) {
			if strings.Contains(found[1], "://") {
				continue
			}
			file, anchor, _ := strings.Cut(found[1], "#")
			target := p.path
			if file != "" {
				target = filepath.Join(filepath.Dir(p.path), file)
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s links to %s, which does not exist", p.name(), found[1])
			} else if anchor != "" && !slices.Contains(readPage(t, target).anchors(), anchor) {
				t.Errorf("%s links to %s, which is no heading", p.name(), found[1])
			}
		}
	}
}

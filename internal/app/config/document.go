package config

import (
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/phedge/phedge/internal/base/fault"
)

const (
	mostBytes = 16 << 20
	// spareValues is how many values aliases may add, so that they cannot
	// multiply a small file into a huge one.
	spareValues = 100_000
	tabWidth    = 8
)

// readDocument returns the mapping at the top of a config.
func readDocument(r io.Reader, path string) (*yaml.Node, error) {
	const example = "a config is a YAML file with keys such as `model: plan.lp`"
	content, err := io.ReadAll(io.LimitReader(r, mostBytes+1))
	if err != nil {
		return nil, err
	}
	if len(content) > mostBytes {
		return nil, &fault.Input{File: path, Cause: "the file is larger than a config's limit of 16 MiB", Remedy: example}
	}
	lines := strings.Split(string(content), "\n")
	for k, line := range lines {
		lines[k] = indentWithSpaces(line)
		// The parser knows version 1.1 alone, and a config means the same in all.
		if versionLine.MatchString(line) {
			lines[k] = ""
		}
	}
	decoder := yaml.NewDecoder(strings.NewReader(strings.Join(lines, "\n")))
	var root *yaml.Node
	for {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, &fault.Input{File: path, Cause: "the config is empty", Remedy: example}
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil && !strings.Contains(string(content), ": "), err != nil && isModel(path):
			return nil, &fault.Input{File: path, Cause: "this is not a config", Remedy: example}
		case err != nil:
			return nil, syntaxFault(path, lines, mixesTabs(string(content)), err)
		}
		switch top := document.Content[0]; {
		case top.ShortTag() == "!!null":
		case root != nil:
			return nil, &fault.Input{File: path, Line: document.Line, Cause: "a second YAML document starts here", Remedy: "remove the `---`, or keep one config in each file"}
		case top.Kind != yaml.MappingNode || isModel(path):
			return nil, &fault.Input{File: path, Cause: "this is not a config", Remedy: example + ", with a space after the colon"}
		default:
			root = top
		}
	}
}

var versionLine = regexp.MustCompile(`^%YAML[ :]+1\.\d+\s*(#.*)?$`)

var modelName = regexp.MustCompile(`(?i)\.(lp|mps|qps|cor|core)(\.gz)?$`)

func isModel(path string) bool { return modelName.MatchString(path) }

// indentWithSpaces replaces the tabs and no-break spaces before a line's content,
// which YAML forbids, by spaces up to the column that an editor shows. A no-break
// space after a colon, as web pages have, becomes a plain one too.
func indentWithSpaces(line string) string {
	content := strings.TrimLeft(line, " \t\u00a0-")
	var indent strings.Builder
	for _, r := range line[:len(line)-len(content)] {
		switch r {
		case '\t':
			indent.WriteString(strings.Repeat(" ", tabWidth-indent.Len()%tabWidth))
		case '\u00a0':
			indent.WriteByte(' ')
		default:
			indent.WriteRune(r)
		}
	}
	return indent.String() + strings.ReplaceAll(content, ":\u00a0", ": ")
}

func mixesTabs(text string) bool {
	return strings.Contains(text, "\n\t") && strings.Contains(text, "\n ")
}

var syntaxMessage = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)$`)

// syntaxFault explains the YAML parser's error. The parser names the line on
// which the enclosing list or mapping starts, or none, so the faulty line is
// found as the end of the shortest beginning of the file with the same complaint.
func syntaxFault(path string, lines []string, mixed bool, err error) error {
	parts := syntaxMessage.FindStringSubmatch(err.Error())
	cause := parts[2]
	named, _ := strconv.Atoi(parts[1]) // 0 if there is none
	sound, faulty := max(named-1, 0), len(lines)
	for began := time.Now(); faulty-sound > 1; {
		if time.Since(began) > time.Second {
			faulty = sound + 1
			break
		}
		middle := (sound + faulty) / 2
		var document yaml.Node
		if e := yaml.Unmarshal([]byte(strings.Join(lines[:middle], "\n")+"\n"), &document); e != nil && e.Error() == err.Error() {
			faulty = middle
		} else {
			sound = middle
		}
	}
	remedy := "check the indentation, brackets and quotes here and on the line before"
	switch {
	case strings.HasPrefix(lines[faulty-1], "```"):
		remedy = "remove the lines of backticks around the config"
	case strings.Contains(cause, "escape") || strings.Contains(cause, "hexdecimal"):
		remedy = backslashRemedy
	case strings.Contains(cause, "',' or"), strings.Contains(cause, "anchor"), strings.Contains(cause, "alphabetic"):
		remedy = bracketRemedy
	case mixed:
		remedy = "some lines are indented with tabs and others with spaces: use spaces throughout"
	}
	return &fault.Input{File: path, Line: faulty, Cause: "this is not valid YAML: " + cause, Remedy: remedy}
}

const (
	backslashRemedy = `inside double quotes a backslash starts an escape: write / in paths, or use single quotes`
	bracketRemedy   = `close every bracket, and put names and patterns that contain * { } [ ] or a comma in quotes, as in ["*"]`
)

func countNodes(node *yaml.Node) int {
	count := 1
	for _, child := range node.Content {
		count += countNodes(child)
	}
	return count
}

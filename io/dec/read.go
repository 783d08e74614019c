// Package dec reads GCG's .dec files, which assign a model's rows to blocks.
package dec

import (
	"io"
	"strconv"
	"strings"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/input/textfile"
	"github.com/phedge/phedge/model"
)

// Structure divides a model's rows, by index. Each row stands in it once, and
// each list is in rising order.
type Structure struct {
	// Blocks has the rows of each block that has any, in the order of the
	// blocks' numbers.
	Blocks [][]int
	// Linking has the master rows: those that no block lists.
	Linking []int
}

// ReadFile reads the structure that a .dec file gives to a model.
func ReadFile(path string, m *model.Model) (*Structure, error) {
	return textfile.Parse(path, func(r io.Reader, name string) (*Structure, error) { return Read(r, name, m) })
}

// Read is like [ReadFile] for a stream. The name stands for the file in errors.
func Read(r io.Reader, name string, m *model.Model) (*Structure, error) {
	p := &parser{
		Lines: textfile.NewLines(r, name), declared: -1, current: nowhere,
		index: make(map[string]int, len(m.Rows)), owner: map[int]int{}, blocks: map[int]bool{},
	}
	for i, row := range m.Rows {
		p.names, p.index[row.Name] = append(p.names, row.Name), i
	}
	for p.Next() {
		if err := p.line(); err != nil {
			return nil, err
		}
	}
	return p.finish()
}

// The values of parser.current that are not a block's number.
const (
	nowhere = -1 - iota
	master
	variables
)

type parser struct {
	*textfile.Lines
	names []string
	index map[string]int
	// awaited is the keyword whose number comes next.
	awaited  string
	declared int
	current  int
	// owner has the block of each row that is listed, or master.
	owner  map[int]int
	blocks map[int]bool
}

func (p *parser) line() error {
	text, _, _ := strings.Cut(p.Text, `\`)
	text = strings.TrimSpace(text)
	// A whole line is tried first, because names from fixed MPS hold blanks.
	if i, ok := p.index[text]; ok && text != "" && p.awaited == "" && p.listsRows() {
		return p.assign(i)
	}
	for word := range strings.FieldsSeq(text) {
		if err := p.word(word); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) listsRows() bool {
	return p.current >= 0 || p.current == master
}

func (p *parser) word(word string) error {
	if p.awaited != "" {
		return p.number(word)
	}
	i, isRow := p.index[word]
	if isRow && p.listsRows() && word != "BLOCK" {
		return p.assign(i)
	}
	switch keyword := strings.ToUpper(word); keyword {
	case "PRESOLVED", "NBLOCKS", "CONSDEFAULTMASTER", "INCOMPLETE":
		p.awaited, p.current = keyword, nowhere
	case "BLOCK", "BLOCKCONSS", "BLOCKCONS":
		p.awaited = "BLOCK"
	case "MASTERCONSS", "MASTERCONS":
		p.current = master
	case "BLOCKVARS", "BLOCKVAR", "MASTERVARS", "MASTERVAR", "STATICVARS", "STATICVAR", "LINKINGVARS", "LINKINGVAR":
		// The rows settle where each variable belongs.
		p.current = variables
	default:
		switch {
		case p.listsRows():
			return p.Fault(fault.Suggest(word, p.names, "check that the file belongs to this model"), "the model has no row %s", word)
		case p.current == nowhere:
			return p.Fault("a .dec file has the sections NBLOCKS, BLOCK and MASTERCONSS", "%s is not a section", word)
		}
	}
	return nil
}

func (p *parser) number(word string) error {
	keyword := p.awaited
	p.awaited = ""
	n, err := strconv.Atoi(word)
	switch {
	case err != nil || n < 0:
		return p.Fault("write a whole number after it", keyword+" is followed by %s", word)
	case keyword == "PRESOLVED" && n != 0:
		return p.Fault("write the decomposition of the original model, with PRESOLVED 0", "the blocks are those of a presolved model")
	case keyword == "NBLOCKS":
		p.declared = n
	case keyword == "BLOCK":
		p.current, p.blocks[n] = n, true
	}
	return nil
}

func (p *parser) assign(row int) error {
	if owner, ok := p.owner[row]; ok && owner != p.current {
		return p.Fault("list it in one section", "the row %s is in two sections", p.names[row])
	}
	p.owner[row] = p.current
	return nil
}

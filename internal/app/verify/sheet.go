package verify

import (
	"math"

	"github.com/phedge/phedge/internal/base/fault"
)

// sheet takes the rows of a table with a value for each node and each of its
// variables or rows, in any order.
type sheet struct {
	*checker
	file Claim
	// rows tells that the members are the model's rows, not its variables.
	rows   bool
	values *byNode
	grids  []grid
	stages map[float64]int
	// broken tells that the values cannot be used.
	broken bool
}

// spoilt marks an entry whose value is no finite number, apart from one that has no row.
var spoilt = math.Inf(1)

func (c *checker) newSheet(file string, members [][]int, rows bool) *sheet {
	s := &sheet{checker: c, file: Claim(file), rows: rows, values: newByNode(c.Tree, members), stages: map[float64]int{}}
	for stage, own := range members {
		s.stages[float64(c.StageLabel(stage))] = stage
		s.grids = append(s.grids, grid{c.nodesOf(stage), s.newIndex(own), map[entry]entry{}})
	}
	return s
}

func (s *sheet) newIndex(members []int) *index {
	return newIndex(len(members), func(k int) string { return s.name(site{index: members[k], row: s.rows}) })
}

// nodesOf finds a stage's nodes, counting from its first.
func (c *checker) nodesOf(stage int) *index {
	for len(c.nodeNames) <= stage {
		first, end := c.Tree.StageNodes(len(c.nodeNames))
		c.nodeNames = append(c.nodeNames, newIndex(end-first, func(k int) string { return c.Tree.Name(first + k) }))
	}
	return c.nodeNames[stage]
}

// header returns the columns of a table of decisions or prices.
func (s *sheet) header(name, value string) header {
	if s.Blocks != nil {
		return header{blockColumn: "block", nameColumn: name, valueColumn: value}
	}
	return header{nodeColumn: "node", stageColumn: "stage", probabilityColumn: "probability", nameColumn: name, valueColumn: value}
}

func (s *sheet) reject(format string, args ...any) {
	s.broken = true
	s.fail(s.file, format, args...)
}

// take files a row that states its node's stage and probability, or its block.
func (s *sheet) take(r *record) {
	if s.Blocks != nil {
		s.place(r, 0)
		return
	}
	stage, ok := s.stages[r.number(stageColumn)]
	if !ok {
		s.reject("node %s is in stage %s, which the problem lacks", r.shown(nodeColumn), r.shown(stageColumn))
	} else if node := s.place(r, stage); node != absent {
		s.checkProbability(s.file, r, node)
	}
}

func (c *checker) checkProbability(file Claim, r *record, node int) {
	if p := c.Tree.Probability(node); !near(r.number(probabilityColumn), p, 0) {
		c.fail(file, "node %s has the probability %s, but the input gives %.12g", fault.Quote(c.Tree.Name(node)), r.shown(probabilityColumn), p)
	}
}

// place files a row of a known stage, and returns its node or absent.
func (s *sheet) place(r *record, stage int) int {
	g := &s.grids[stage]
	e := entry{member: g.members.find(r.text(nameColumn))}
	if s.Blocks == nil {
		e.node = g.nodes.find(r.text(nodeColumn))
	}
	switch {
	case e.node == absent:
		s.reject("the problem has no node %s in stage %d", r.shown(nodeColumn), s.StageLabel(stage))
		return absent
	case e.member == absent && s.last == 0:
		s.reject("%s is not in the model", r.shown(nameColumn))
		return absent
	case e.member == absent:
		s.reject("node %s has %s, which the problem does not have in stage %d", r.shown(nodeColumn), r.shown(nameColumn), s.StageLabel(stage))
		return absent
	}
	e = g.next(e)
	first, _ := s.Tree.StageNodes(stage)
	at := site{first + e.node, s.values.members[stage][e.member], s.rows}
	if s.Blocks != nil {
		s.checkBlock(r, at)
	}
	s.set(&s.values.at(stage, at.node)[e.member], r, at)
	return at.node
}

func (s *sheet) checkBlock(r *record, at site) {
	blocks := s.variableBlock
	if s.rows {
		blocks = s.rowBlock
	}
	if b := blocks[at.index]; b == 0 && !r.null(blockColumn) || b > 0 && r.number(blockColumn) != float64(b) {
		s.fail(s.file, "%s is listed under block %s", s.describe(at), r.shown(blockColumn))
	}
}

func (s *sheet) set(entry *float64, r *record, at site) {
	switch v := r.number(valueColumn); {
	case !math.IsNaN(*entry):
		s.reject("%s is listed more than once", s.describe(at))
	case !finite(v):
		*entry = spoilt
		s.reject("%s has %s, which is no finite number", s.describe(at), r.shown(valueColumn))
	default:
		*entry = v
	}
}

// complete reports whether every entry has had one sound row.
func (s *sheet) complete() bool {
	for stage, own := range s.values.members {
		first, _ := s.Tree.StageNodes(stage)
		for k, v := range s.values.stages[stage] {
			if math.IsNaN(v) {
				s.missing(site{first + k/len(own), own[k%len(own)], s.rows})
			}
		}
	}
	return !s.broken
}

func (s *sheet) missing(at site) { s.reject("%s is missing", s.describe(at)) }

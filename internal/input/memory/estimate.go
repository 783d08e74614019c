package memory

import "github.com/phedge/phedge/scenario"

// Task is what is to be done with a problem.
type Task int

// The tasks.
const (
	Decompose Task = iota
	SolveExtensive
	WriteExtensive
)

// Estimate returns the live heap that each of several processes needs for a
// task. It leans low, because a refusal is final and [Limit.Watch] catches the
// rest. The constants are bytes, fitted to the live heaps that
// GODEBUG=gctrace=1 shows on public problems.
func Estimate(p *scenario.Problem, task Task, processes int) Bytes {
	extensive, core := sizes(p)
	shared := core.weigh(100, 100, 12) + 20*Bytes(p.Tree.Nodes())
	switch task {
	case WriteExtensive:
		return shared + extensive.weigh(100, 100, 20)
	case SolveExtensive:
		return shared + extensive.weigh(220, 220, 60)
	}
	return shared + (40*Bytes(p.Tree.Scenarios())+extensive.weigh(16, 16, 0))/Bytes(processes)
}

// size counts the parts of a model, in floats so that they cannot overflow.
type size struct{ variables, rows, nonzeros float64 }

func (s size) weigh(variable, row, nonzero float64) Bytes {
	return Bytes(variable*s.variables + row*s.rows + nonzero*s.nonzeros)
}

// sizes returns the size of the extensive form and of one scenario's model.
func sizes(p *scenario.Problem) (extensive, core size) {
	m, rowStages := p.Model, p.Layout().RowStages
	copies := func(stage int) float64 {
		first, end := p.Tree.StageNodes(stage)
		return float64(end - first)
	}
	for _, stage := range rowStages {
		extensive.rows += copies(stage)
	}
	for _, i := range m.Matrix.Index {
		extensive.nonzeros += copies(rowStages[i])
	}
	for j, stage := range p.Stages {
		terms, _ := m.Quadratic.Column(j)
		extensive.variables += copies(stage)
		extensive.nonzeros += copies(stage) * float64(len(terms))
	}
	return extensive, size{float64(len(m.Variables)), float64(len(m.Rows)), float64(len(m.Matrix.Value) + len(m.Quadratic.Value))}
}

// ExtensiveNumbers returns how many variables, rows and nonzeros the extensive form has.
func ExtensiveNumbers(p *scenario.Problem) float64 {
	extensive, _ := sizes(p)
	return float64(extensive.weigh(1, 1, 1))
}

package interior

import (
	"context"
	"slices"

	"github.com/phedge/phedge/internal/linalg/ldl"
	"github.com/phedge/phedge/internal/solver/qp"
)

// system is the quasi-definite matrix of the Newton equations,
//
//	[ Q + Θ + ρ        Aᵀ     ] [ Δx ]
//	[     A       −(Θ⁻¹ + δ)  ] [ Δy ]
//
// where Θ comes from the bounds of the variables and of the rows, and ρ and δ
// from proximal terms centred on the current iterate.
//
// Short columns that Q does not couple are eliminated, as in the normal
// equations. What is factored is the reduced system of the rows and, after them,
// the columns that are kept, such as the early stages of an extensive form.
type system struct {
	n, m int
	// columns and rows are both A, and coupling is Q without its diagonal.
	columns, rows, coupling matrix
	// split is where each row's entries in kept columns start.
	split []int
	kept  []int32
	// diagonal belongs to all the unknowns. inverse is its reciprocal for an
	// eliminated column, and 0 for a kept one.
	diagonal, inverse []float64

	parts, columnParts, rowParts []part
	account                      *account

	factors     *ldl.Factors
	analyseWork int64
	// entryStart is where each line of the reduced matrix starts in entries, which lie below its pivots.
	entryStart      []int
	entries, pivots []float64
	// rhs and solution are those of the reduced system, but with rhs free of the eliminated columns' share.
	rhs, solution []float64
	refinement
}

const (
	// tinyColumn is the most entries of a column that is always eliminated before
	// the rows, and shortColumn of one that is if the factors do not suffer.
	tinyColumn, shortColumn = 8, 50
)

func newSystem(p *qp.Problem, a *account) *system {
	n, m := len(p.Cost), len(p.RowLower)
	k := &system{n: n, m: m, account: a, diagonal: make([]float64, n+m), inverse: make([]float64, n), split: make([]int, m)}
	k.columns = matrix{make([]int, n+1), slices.Clone(p.A.Index), make([]float64, len(p.A.Index))}
	k.rows = matrix{make([]int, m+1), make([]int32, len(p.A.Index)), make([]float64, len(p.A.Index))}
	k.coupling.start = make([]int, n+1)
	copy(k.columns.start, p.A.Start)
	for j := range n {
		others, _ := p.Q.Column(j)
		for _, i := range others {
			if int(i) != j {
				k.coupling.index = append(k.coupling.index, i)
			}
		}
		k.coupling.start[j+1] = len(k.coupling.index)
		if !k.eliminates(j) {
			k.kept = append(k.kept, int32(j))
		}
	}
	k.coupling.value = make([]float64, len(k.coupling.index))
	for _, i := range k.columns.index {
		k.rows.start[i+1]++
	}
	for i := range m {
		k.rows.start[i+1] += k.rows.start[i]
	}
	k.transpose()
	k.divide()
	size := m + len(k.kept)
	k.pivots, k.rhs, k.solution, k.residual = make([]float64, size), make([]float64, size), make([]float64, size), make([]float64, size)
	return k
}

// fits tells whether p has the system's pattern.
func (k *system) fits(p *qp.Problem) bool {
	if len(p.Cost) != k.n || len(p.RowLower) != k.m {
		return false
	}
	for j := range k.n {
		own, _ := k.columns.line(j)
		if rows, _ := p.A.Column(j); !slices.Equal(rows, own) {
			return false
		}
		own, _ = k.coupling.line(j)
		others, _ := p.Q.Column(j)
		at := slices.Index(others, int32(j))
		if at < 0 && !slices.Equal(others, own) ||
			at >= 0 && (len(others) != len(own)+1 || !slices.Equal(others[:at], own[:at]) || !slices.Equal(others[at+1:], own[at:])) {
			return false
		}
	}
	return true
}

func (k *system) eliminates(j int) bool {
	return k.coupling.length(j) == 0 && k.columns.length(j) <= tinyColumn
}

// transpose copies the columns into the rows.
func (k *system) transpose() {
	add := func(j int, next []int) {
		rows, values := k.columns.line(j)
		for at, i := range rows {
			k.rows.index[next[i]], k.rows.value[next[i]] = int32(j), values[at]
			next[i]++
		}
	}
	copy(k.split, k.rows.start)
	for j := range k.n {
		if k.eliminates(j) {
			add(j, k.split)
		}
	}
	next := slices.Clone(k.split)
	for _, j := range k.kept {
		add(int(j), next)
	}
}

// load copies p's matrices by columns, with zeros for the idle unknowns.
func (k *system) load(p *qp.Problem, idle []bool) {
	copy(k.columns.value, p.A.Value)
	k.coupling.value = k.coupling.value[:0]
	for j := range k.n {
		rows, values := k.columns.line(j)
		for at, i := range rows {
			if idle[j] || idle[k.n+int(i)] {
				values[at] = 0
			}
		}
		rows, values = p.Q.Column(j)
		for at, i := range rows {
			switch {
			case int(i) == j:
			case idle[j] || idle[i]:
				k.coupling.value = append(k.coupling.value, 0)
			default:
				k.coupling.value = append(k.coupling.value, values[at])
			}
		}
	}
}

// pattern returns that of the reduced matrix, in the order in which formRows and formKept list the values.
func (k *system) pattern() ldl.Pattern {
	size := len(k.coupling.index) / 2
	for j := range k.n {
		if length := k.columns.length(j); k.eliminates(j) {
			size += length * (length - 1) / 2
		} else {
			size += length
		}
	}
	p := ldl.Pattern{Start: make([]int, 1, len(k.pivots)+1), Index: make([]int32, 0, size)}
	for i, split := range k.split {
		for _, j := range k.rows.index[k.rows.start[i]:split] {
			others, _ := k.columns.line(int(j))
			for _, other := range others {
				if int(other) > i {
					p.Index = append(p.Index, other)
				}
			}
		}
		p.Start = append(p.Start, len(p.Index))
	}
	place := make([]int32, k.n)
	for c, j := range k.kept {
		place[j] = int32(k.m + c)
		rows, _ := k.columns.line(int(j))
		p.Index = append(p.Index, rows...)
		others, _ := k.coupling.line(int(j))
		for _, other := range others {
			if other < j {
				p.Index = append(p.Index, place[other])
			}
		}
		p.Start = append(p.Start, len(p.Index))
	}
	return p
}

// analyse asks for the short separable columns to go first, so that an
// equation's pivot is more than its tiny δ. The long columns of an extensive
// form are its early stages, and so its border.
func (k *system) analyse(ctx context.Context, limits ldl.Limits) error {
	hints := ldl.Hints{Limits: limits}
	long := 2 * k.size() / max(k.n, 1)
	for c, j := range k.kept {
		length := k.columns.length(int(j))
		if k.coupling.length(int(j)) == 0 && length <= shortColumn {
			hints.Safe = append(hints.Safe, int32(k.m+c))
		}
		if length > min(long, shortColumn) {
			hints.Border = append(hints.Border, int32(k.m+c))
		}
	}
	p := k.pattern()
	factors, work, err := ldl.Analyse(ctx, p, hints)
	work += int64(30*k.size() + 10*len(k.diagonal))
	k.account.work += work
	if err == nil {
		k.factors, k.analyseWork, k.entryStart = factors, work, p.Start
	}
	return err
}

// size is the number of entries in A and in one triangle of Q.
func (k *system) size() int { return len(k.columns.index) + len(k.coupling.index)/2 }

// passWork is that of multiplying by A.
func (k *system) passWork() int64 { return int64(k.size() + 2*len(k.diagonal)) }

func (k *system) factorWork() int64 { return k.factors.FactorWork() + 5*k.passWork() }

// factor forms and factors the reduced matrix, once setDiagonal has set each part of the diagonal.
func (k *system) factor(ctx context.Context, setDiagonal func(*part)) error {
	if k.factors == nil {
		if err := k.analyse(ctx, ldl.Limits{}); err != nil {
			return err
		}
	}
	k.entries = resized(k.entries, k.entryStart[len(k.pivots)])
	k.each(k.columnParts, func(p *part) {
		setDiagonal(p)
		inverse := p.of(k.inverse)
		for j, d := range p.of(k.diagonal) {
			inverse[j] = 1 / d
		}
		k.formKept(p)
	})
	k.each(k.rowParts, func(p *part) {
		setDiagonal(p)
		k.formRows(p)
	})
	k.account.work += k.factorWork()
	k.factors.Workers = k.account.Workers
	_, err := k.factors.Factor(ctx, k.pivots, k.entries)
	return err
}

func (k *system) formKept(p *part) {
	for c := p.kept.from; c < p.kept.to; c++ {
		j, at := int(k.kept[c]), k.entryStart[k.m+c]
		k.pivots[k.m+c], k.inverse[j] = k.diagonal[j], 0
		_, values := k.columns.line(j)
		at += copy(k.entries[at:], values)
		others, values := k.coupling.line(j)
		for o, other := range others {
			if int(other) < j {
				k.entries[at] = values[o]
				at++
			}
		}
	}
}

// formRows subtracts A·(Q + Θ + ρ)⁻¹·Aᵀ for the eliminated columns.
func (k *system) formRows(p *part) {
	entries, at := k.entries, k.entryStart[p.from-k.n]
	for i := p.from - k.n; i < p.to-k.n; i++ {
		pivot, own := k.diagonal[k.n+i], k.rows.value[k.rows.start[i]:k.split[i]]
		for e, j := range k.rows.index[k.rows.start[i]:k.split[i]] {
			t := -own[e] * k.inverse[j]
			pivot += t * own[e]
			others, values := k.columns.line(int(j))
			for o, other := range others {
				if int(other) > i {
					entries[at] = t * values[o]
					at++
				}
			}
		}
		k.pivots[i] = pivot
	}
}

// solve solves the equations. It calls prepare on each part, to put the
// variables' right-hand side in x or the rows' in rhs, and finish once the part's
// Δx is in x or its Δy in solution.
func (k *system) solve(x []float64, prepare, finish func(*part)) {
	k.each(k.columnParts, func(p *part) {
		prepare(p)
		for c := p.kept.from; c < p.kept.to; c++ {
			k.rhs[k.m+c], k.solution[k.m+c] = x[k.kept[c]], x[k.kept[c]]
		}
		own := p.of(x)
		for j, inverse := range p.of(k.inverse) {
			own[j] *= inverse
		}
	})
	k.each(k.rowParts, func(p *part) {
		prepare(p)
		for i := p.from - k.n; i < p.to-k.n; i++ {
			k.solution[i] = k.rhs[i] - k.rows.partialDot(k.rows.start[i], k.split[i], x)
		}
	})
	k.factors.Solve(k.solution, k.solution)
	k.each(k.parts, func(p *part) {
		if p.from < k.n {
			k.expand(p, x, k.solution)
		}
		finish(p)
	})
	k.account.work += k.solveWork()
}

func (k *system) solveWork() int64 { return k.factors.SolveWork() + 2*k.passWork() }

// expand adds to a part of x what a solution of the reduced system implies.
func (k *system) expand(p *part, x, reduced []float64) {
	own := p.of(x)
	for j, inverse := range p.of(k.inverse) {
		if inverse != 0 {
			own[j] -= inverse * k.columns.dot(p.from+j, reduced)
		}
	}
	for c := p.kept.from; c < p.kept.to; c++ {
		x[k.kept[c]] = reduced[k.m+c]
	}
}

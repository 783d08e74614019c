// Package lu factorises the basis of a simplex-type method and keeps the
// factors up to date while columns are exchanged.
//
// The basis B consists of columns of [A I]. Each is known by the row in which
// it has its pivot, so the solves work in place, without permutations. After k
// Forrest–Tomlin updates, R_k ⋯ R_1 L⁻¹ B = U.
package lu

// singular is the size under which an element cannot be a pivot.
const singular = 1e-11

// entry is an element of a factor. rank is the turn of its row in the sweep
// that reads the entry.
type entry struct {
	row, rank int32
	value     float64
}

// span locates a line of U.
type span struct{ start, end int32 }

// Factor is a factorised basis. The zero value is ready for Factorise.
type Factor struct {
	// Careful trades sparsity for stability in the choice of pivots.
	Careful bool
	// Work grows by about one for each nanosecond of computing.
	Work int64

	size          int
	lower, lowerT etas
	updates       etas

	order, rank   []int32   // the rows in pivot order (−1 where one has moved on), and the inverse
	inverse       []float64 // the reciprocals of U's diagonal
	columns, rows []span
	room          []int32 // how far each row may grow
	upper, upperT []entry
	slacks        int  // how many unit columns lead the order
	transposed    bool // lowerT and upperT are built when first needed

	spike, multipliers []entry  // the partial solves from which Update builds
	pending            []uint64 // a bit for each turn that a sweep has yet to take; zero between sweeps

	cost, overhead int64 // of the factorisation, and of carrying the updates since
	freshEntries   int
	// serial is the number of the factorisation in use, of so many made.
	serial, made int64

	a        *Matrix
	basis    []int32
	rejected []int32
	peeler   peeler
	kernel   kernel
}

// Factorise factorises the given columns of [A I], where a holds A by columns
// and has len(basis) rows. It sets basis[i] to the column that has its pivot in
// row i. There may be any number of candidates: those that depend on others are
// returned, and unit columns make up for what is missing.
func (f *Factor) Factorise(a *Matrix, candidates, basis []int32) (rejected []int32) {
	before := f.Work
	f.start(a, basis)
	n := int32(a.Lines())
	structural := f.peeler.columns[:0]
	for _, j := range candidates {
		if j >= n {
			f.placeUnit(j - n)
		} else {
			structural = append(structural, j)
		}
	}
	f.slacks = len(f.order)
	f.peeler.columns = structural
	if left := f.peel(); len(left) > 0 {
		f.eliminate(left)
	}
	if len(f.order) < f.size {
		for i, r := range f.rank {
			if r < 0 {
				f.placeUnit(int32(i))
			}
		}
	}
	f.lower.number(f.size)
	f.freshEntries = len(f.upper)
	f.Work += int64(60 + 8*f.size + 25*len(structural) + 10*(len(f.upper)+len(f.lower.entries)))
	f.cost, f.overhead = f.Work-before, 0
	f.a, f.basis = nil, nil
	return f.rejected
}

func (f *Factor) start(a *Matrix, basis []int32) {
	m := len(basis)
	f.a, f.basis, f.size = a, basis, m
	f.order, f.rank = Sized(f.order, m)[:0], Sized(f.rank, m)
	for i := range f.rank {
		f.rank[i] = -1
	}
	f.inverse, f.columns = Sized(f.inverse, m), Sized(f.columns, m)
	f.upper, f.rejected = f.upper[:0], f.rejected[:0]
	f.lower.reset()
	f.updates.reset()
	f.transposed = false
	f.made++
	f.serial = f.made
	f.pending = Sized(f.pending, m/64+2)
}

func (f *Factor) placeUnit(i int32) {
	f.place(int32(f.a.Lines())+i, i, 1, len(f.upper))
}

// place gives column j its pivot in row i. Its other entries are upper[start:].
func (f *Factor) place(j, i int32, pivot float64, start int) {
	f.basis[i], f.rank[i] = j, int32(len(f.order))
	f.order = append(f.order, i)
	f.inverse[i] = 1 / pivot
	f.columns[i] = span{int32(start), int32(len(f.upper))}
}

// transpose builds the copies of L and U by rows.
func (f *Factor) transpose() {
	f.transposed = true
	f.rows, f.room = Zeros(f.rows, f.size), Sized(f.room, f.size)
	for _, e := range f.upper {
		f.rows[e.row].end++
	}
	at := int32(0)
	for i, r := range f.rows {
		f.rows[i] = span{at, at}
		at += r.end + 2
		f.room[i] = at
	}
	f.upperT = Sized(f.upperT, int(at))
	for rank := f.slacks; rank < len(f.order); rank++ {
		j := f.order[rank]
		for _, e := range f.column(j) {
			f.upperT[f.rows[e.row].end] = entry{j, int32(rank), e.value}
			f.rows[e.row].end++
		}
	}
	f.lowerT.transpose(&f.lower, f.order)
	work := int64(5*f.size + 6*(len(f.upper)+len(f.lower.entries)))
	f.Work += work
	f.cost += work
}

func (f *Factor) column(i int32) []entry { s := f.columns[i]; return f.upper[s.start:s.end] }
func (f *Factor) row(i int32) []entry    { s := f.rows[i]; return f.upperT[s.start:s.end] }

func significant(x float64) bool { return x*x > negligible*negligible }

package ldl

// maxWidth bounds a supernode's columns, so that its rows stay in the cache.
const maxWidth = 96

// shape is the size of a block of columns: their number, and that of the rows below them.
type shape struct{ width, height int32 }

// entries is how many values the block has below its diagonal.
func (s shape) entries() float64 {
	return float64(s.width) * (float64(s.height) + float64(s.width-1)/2)
}

// factorWork estimates the nanoseconds for factoring the block and for its updates of later ones.
func (s shape) factorWork() float64 {
	w, h := float64(s.width), float64(s.height)
	if s.width == 1 {
		return 25 + 12*h + h*h/2*max(0.4, 1.5-h/40)
	}
	multiplications := w*h*h/2 + w*w*h/2 + w*w*w/6
	return 200 + 30*w + 15*h + 3*s.entries() + 0.3*h*h/2 + 0.05*multiplications
}

// solveWork is the same for its share of a solve.
func (s shape) solveWork() float64 {
	if s.width == 1 {
		return 14 + 2*float64(s.height)
	}
	return 50 + 12*float64(s.width) + 2*float64(s.height) + 1.2*s.entries()
}

// solvesPerFactor is how often factors are typically used.
const solvesPerFactor = 4

func (s shape) work() float64 { return s.factorWork() + solvesPerFactor*s.solveWork() }

// group is a set of columns that are stored as one dense block.
type group struct {
	shape
	// above is the column of the tree that is the group's parent, or none.
	above int32
	// into is the group that this one has joined, which is a later one, or itself.
	into int32
}

// forest is the tree of the groups, children first.
type forest struct {
	groups []group
	// of is each column's group.
	of []int32
	// work is the sum of the groups'.
	work float64
}

// amalgamate joins columns with the same rows, and then groups with their
// parents or siblings wherever the zeros that get stored cost less than a further block.
func amalgamate(t *tree) *forest {
	f := &forest{of: make([]int32, len(t.order)), groups: make([]group, 0, len(t.order))}
	for first := 0; first < len(t.order); {
		last := first
		for t.parent[last] == int32(last+1) && t.count[last] == t.count[last+1]+1 {
			last++
		}
		width := int32(last - first + 1)
		if (shape{width, t.count[last]}).work() > float64(width)*(shape{1, t.count[last] + width/2}).work() {
			last, width = first, 1
		}
		g := int32(len(f.groups))
		f.groups = append(f.groups, group{shape{width, t.count[last]}, t.parent[last], g})
		for ; first <= last; first++ {
			f.of[first] = g
		}
	}
	f.joinParents()
	f.joinSiblings(t)
	f.compact()
	return f
}

func (f *forest) joinParents() {
	for g := range f.groups {
		child := &f.groups[g]
		if child.above == none {
			continue
		}
		parent := &f.groups[f.of[child.above]]
		if joined := (shape{child.width + parent.width, parent.height}); joined.work() < child.work()+parent.work() {
			parent.shape, child.into = joined, parent.into
		}
	}
}

// joinSiblings turns many narrow updates of the same rows into one wide one.
// The rows of all the children of a column are among its own.
func (f *forest) joinSiblings(t *tree) {
	latest := filled(len(t.order), none)
	for g := range int32(len(f.groups)) {
		next := &f.groups[g]
		if next.into != g || next.above == none {
			continue
		}
		rows := t.count[next.above] + 1
		if 2*next.height < rows {
			continue
		}
		if latest[next.above] != none {
			earlier := &f.groups[latest[next.above]]
			joined := shape{earlier.width + next.width, rows}
			if joined.width <= maxWidth && joined.work() < earlier.work()+next.work() {
				next.shape, earlier.into = joined, g
			}
		}
		latest[next.above] = g
	}
}

// compact drops the groups that have joined others.
func (f *forest) compact() {
	number, kept := make([]int32, len(f.groups)), int32(0)
	for g, group := range f.groups {
		if group.into == int32(g) {
			number[g] = kept
			kept++
		}
	}
	for g := len(f.groups) - 1; g >= 0; g-- {
		number[g] = number[f.groups[g].into]
	}
	for g, group := range f.groups {
		if group.into == int32(g) {
			f.groups[number[g]] = group
			f.work += group.work()
		}
	}
	f.groups = f.groups[:kept]
	for j, g := range f.of {
		f.of[j] = number[g]
	}
}

func (f *forest) parent(g int) int32 {
	if above := f.groups[g].above; above != none {
		return f.of[above]
	}
	return none
}

// panels is the number of supernodes that a block is split into.
func (s shape) panels() int32 { return (s.width + maxWidth - 1) / maxWidth }

// size bounds the numbers of row indices and of values that the factors have.
func (f *forest) size() (rows, values float64) {
	for _, g := range f.groups {
		w, h, panels := float64(g.width), float64(g.height), float64(g.panels())
		rows += h + w - min(w, maxWidth/2)
		values += w*h + w*(w+min(w, maxWidth))/2
		rows += (panels - 1) * (h + w/2)
	}
	return rows, values
}

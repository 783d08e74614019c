package ldl

// Pattern lists the off-diagonal entries of a symmetric matrix by columns:
// column j has the rows Index[Start[j]:Start[j+1]]. Of each mirrored pair only
// one is listed, in either triangle. Entries in the same place add up.
type Pattern struct {
	Start []int
	Index []int32
}

func (p Pattern) size() int { return max(len(p.Start)-1, 0) }

func (p Pattern) column(j int32) []int32 { return p.Index[p.Start[j]:p.Start[j+1]] }

// mirrored returns the pattern with both triangles: the matrix's graph.
func (p Pattern) mirrored() Pattern {
	n := p.size()
	next := make([]int, n+2)
	for j := range int32(n) {
		for _, i := range p.column(j) {
			next[i+2]++
			next[j+2]++
		}
	}
	for j := range n {
		next[j+2] += next[j+1]
	}
	index := make([]int32, next[n+1])
	for j := range int32(n) {
		for _, i := range p.column(j) {
			index[next[i+1]], index[next[j+1]] = j, i
			next[i+1]++
			next[j+1]++
		}
	}
	seen, kept, from := filled(n, none), 0, 0
	for j := range int32(n) {
		for _, i := range index[from:next[j+1]] {
			if seen[i] != j {
				seen[i], index[kept] = j, i
				kept++
			}
		}
		from, next[j+1] = next[j+1], kept
	}
	return Pattern{Start: next[:n+1], Index: index[:kept]}
}

// accumulate replaces counts by their running sums.
func accumulate(counts []int32) {
	for k := 1; k < len(counts); k++ {
		counts[k] += counts[k-1]
	}
}

// none ends a linked list and stands for the parent of a root.
const none = -1

func filled(n int, value int32) []int32 {
	s := make([]int32, n)
	for i := range s {
		s[i] = value
	}
	return s
}

func inverse(order []int32) []int32 {
	place := make([]int32, len(order))
	for k, v := range order {
		place[v] = int32(k)
	}
	return place
}

package lu

// Matrix is a compressed sparse matrix. Its lines are columns or rows, as its
// owner says. It may hold explicit zeros.
type Matrix struct {
	Start, Index []int32
	Value        []float64
}

// Lines returns the number of lines.
func (a *Matrix) Lines() int { return len(a.Start) - 1 }

// Line returns the entries of line j. They alias the matrix.
func (a *Matrix) Line(j int32) ([]int32, []float64) {
	s, e := a.Start[j], a.Start[j+1]
	return a.Index[s:e], a.Value[s:e]
}

// Dot returns the product of line j and a dense vector.
func (a *Matrix) Dot(j int32, x []float64) float64 {
	index, value := a.Line(j)
	sum := 0.0
	for k, i := range index {
		sum += value[k] * x[i]
	}
	return sum
}

// AddTo adds t times line j to a dense vector, and returns the line's length.
func (a *Matrix) AddTo(x []float64, j int32, t float64) int {
	index, value := a.Line(j)
	for k, i := range index {
		x[i] += t * value[k]
	}
	return len(index)
}

// Transpose makes a the transpose of b, whose indices lie below lines.
func (a *Matrix) Transpose(b *Matrix, lines int) {
	a.Index, a.Value = Sized(a.Index, len(b.Index)), Sized(a.Value, len(b.Index))
	next := Zeros(a.Start, lines+2)
	for _, i := range b.Index {
		next[i+2]++
	}
	for i := range lines {
		next[i+2] += next[i+1]
	}
	for j := range int32(b.Lines()) {
		index, value := b.Line(j)
		for k, i := range index {
			at := next[i+1]
			a.Index[at], a.Value[at] = j, value[k]
			next[i+1]++
		}
	}
	a.Start = next[:lines+1]
}

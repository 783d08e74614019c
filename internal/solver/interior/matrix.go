package interior

// matrix is sparse, and stored by lines, which are its rows or its columns.
type matrix struct {
	start []int
	index []int32
	value []float64
}

func (a *matrix) line(j int) ([]int32, []float64) {
	from, to := a.start[j], a.start[j+1]
	return a.index[from:to], a.value[from:to]
}

func (a *matrix) length(j int) int { return a.start[j+1] - a.start[j] }

// dot multiplies line j by x.
func (a *matrix) dot(j int, x []float64) float64 { return a.partialDot(a.start[j], a.start[j+1], x) }

func (a *matrix) partialDot(from, to int, x []float64) (sum float64) {
	values := a.value[from:to]
	for k, i := range a.index[from:to] {
		sum += values[k] * x[i]
	}
	return sum
}

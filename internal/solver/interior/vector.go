package interior

import "math"

// largest returns the largest size in v, NaNs aside.
func largest(v []float64) (size float64) {
	for _, a := range v {
		if a = math.Abs(a); a > size {
			size = a
		}
	}
	return size
}

func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for k, v := range a {
		sum += v * b[k]
	}
	return sum
}

func addMultiple(y, x []float64, factor float64) {
	y = y[:len(x)]
	for k, v := range x {
		y[k] += factor * v
	}
}

// resized returns v with length n and any content, in its old memory if that suffices.
func resized(v []float64, n int) []float64 {
	if v == nil || cap(v) < n {
		return make([]float64, n)
	}
	return v[:n]
}

package lu

import "math"

const (
	// negligible is the size under which the sparse solves drop an element.
	negligible = 1e-14
	// marker keeps a listed element nonzero when it cancels, so that it is not
	// listed twice.
	marker = 1e-100
	// crowded is the density above which testing every element is cheaper than
	// tracking the nonzeros.
	crowded = 0.25
)

// Vector is a dense array with the list of its nonzeros. The sparse solves
// expect elements of about unit size.
type Vector struct {
	Value []float64
	Index []int32
	// density is the running mean over the solves on this vector. It chooses
	// between loops that give the same bits.
	density float64
}

// Resize makes v the zero vector of length n.
func (v *Vector) Resize(n int) {
	v.Value = Zeros(v.Value, n)
	v.Index = Sized(v.Index, n+1)[:0]
	v.density = 0
}

// Clear sets v to zero, and forgets nothing else.
func (v *Vector) Clear() {
	if 4*len(v.Index) > len(v.Value) {
		clear(v.Value)
	} else {
		for _, i := range v.Index {
			v.Value[i] = 0
		}
	}
	v.Index = v.Index[:0]
}

// Restart sets v to zero and forgets how dense it used to be.
func (v *Vector) Restart() {
	v.Clear()
	v.density = 0
}

// List rebuilds Index after Value has been written directly.
func (v *Vector) List() {
	list, n := v.Index[:cap(v.Index)], 0
	for i, x := range v.Value {
		list[n] = int32(i)
		n += 1 - isZero(x)
	}
	v.Index = list[:n]
}

// Add adds x to element i.
func (v *Vector) Add(i int32, x float64) {
	old := v.Value[i]
	if old == 0 {
		v.Index = append(v.Index, i)
	}
	v.Value[i] = old + x + marker
}

// AddScaled adds t times a sparse vector.
func (v *Vector) AddScaled(t float64, index []int32, value []float64) {
	if math.Abs(t) < 1e30*marker {
		return // a multiple of the marker could cancel it
	}
	dense, list, n := v.Value, v.Index[:cap(v.Index)], len(v.Index)
	value = value[:len(index)]
	for k, i := range index {
		old := dense[i]
		list[n] = i
		n += isZero(old)
		dense[i] = old + t*value[k] + marker
	}
	v.Index = list[:n]
}

// subtract takes t times the entries from v.
func (v *Vector) subtract(t float64, entries []entry) {
	dense, list, n := v.Value, v.Index[:cap(v.Index)], len(v.Index)
	for _, e := range entries {
		old := dense[e.row]
		list[n] = e.row
		n += isZero(old)
		dense[e.row] = old - t*e.value + marker
	}
	v.Index = list[:n]
}

// isZero compiles to no branch: fill-in is unpredictable.
func isZero(x float64) int {
	if x == 0 {
		return 1
	}
	return 0
}

func (v *Vector) observe() {
	v.density += 0.2 * (float64(len(v.Index))/float64(len(v.Value)) - v.density)
}

// Sized returns a slice of length n with any content, in s's storage if it fits.
func Sized[T any](s []T, n int) []T {
	switch {
	case n <= cap(s):
		return s[:n]
	case s == nil:
		return make([]T, n)
	}
	return make([]T, n, n+n/4)
}

// Zeros returns n zeros, in s's storage if they fit.
func Zeros[T any](s []T, n int) []T {
	s = Sized(s, n)
	clear(s)
	return s
}

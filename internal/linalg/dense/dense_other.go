//go:build !amd64 || purego

package dense

const available = portable

func subtractProduct(_ instructions, c []float64, offsets []int32, a []float64, stride int, b []float64, depth, columns int) {
	portableSubtractProduct(c, offsets, a, stride, b, depth, columns)
}

func divide(_ instructions, t *Triangle, a []float64, stride, rows, columns int) {
	portableDivide(t, a, stride, rows, columns)
}

func multiply(_ instructions, y, a []float64, width int, x []float64) {
	portableMultiply(y, a, width, x)
}

func subtractTransposed(_ instructions, x, a []float64, width int, y []float64) {
	portableSubtractTransposed(x, a, width, y)
}

package implied

import (
	"math"
	"math/big"
	"strconv"
)

// LastBit returns the error of a limit whose decimals are lost beside a big M, such as 1e12 + 0.1. For any other it is 0.
func LastBit(limit float64) float64 {
	const large = 1 << 31 // from which the error nears the tolerance of a row
	if size := math.Abs(limit); size >= large && size != math.Trunc(size) {
		return math.Nextafter(size, math.Inf(1)) - size
	}
	return 0
}

// LostDecimals returns what such a limit lacks of the shortest decimal number that rounds to it.
func LostDecimals(limit float64) float64 {
	if LastBit(limit) == 0 {
		return 0
	}
	written, _ := new(big.Rat).SetString(strconv.FormatFloat(limit, 'f', -1, 64))
	lost, _ := written.Sub(written, new(big.Rat).SetFloat64(limit)).Float64()
	return lost
}

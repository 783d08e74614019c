package miptest

import (
	"flag"
	"iter"
)

var times = flag.Uint64("times", 1, "multiply the number of random programs by this")

// Seeds yields so many seeds, or more if the test's flag -times says so.
func Seeds(count uint64) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		for seed := range count * *times {
			if !yield(seed) {
				return
			}
		}
	}
}

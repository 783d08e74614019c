// Package random has random numbers that follow from a seed and a position alone, in
// any order of asking and on any machine.
package random

import "math/bits"

// Stream is the SplitMix64 generator, whose state is a mere counter.
type Stream uint64

// New returns the stream that a seed has for one position, such as a node.
func New(seed uint64, position int) Stream { return Stream(Mix(seed, uint64(position))) }

// Mix makes one seed of two.
func Mix(a, b uint64) uint64 {
	s := Stream(a)
	s = Stream(s.Next() + b)
	return s.Next()
}

// Next returns 64 random bits.
func (s *Stream) Next() uint64 {
	*s += 0x9e3779b97f4a7c15
	z := uint64(*s)
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Uniform returns a number strictly between 0 and 1.
func (s *Stream) Uniform() float64 {
	return float64(s.Next()>>11|1) / (1 << 53)
}

// Latin gives the coordinates of one point of a Latin hypercube. In each coordinate the
// design's points take one each of as many equal strata of (0, 1), and each point by
// itself is uniform on the cube.
type Latin struct {
	// design is the same stream in all points, and orders the strata.
	design, own   Stream
	point, points int
}

// NewLatin returns one of the points of the design that a seed has for a position.
func NewLatin(seed uint64, position, point, points int) Latin {
	design := New(seed, position)
	own := New(design.Next(), point)
	return Latin{design, own, point, points}
}

// Uniform returns the next coordinate, strictly between 0 and 1.
func (l *Latin) Uniform() float64 {
	const belowOne = 1 - 1.0/(1<<53)
	n := uint64(l.points)
	// The rotation makes every stratum equally likely, whatever the shuffle's flaws.
	stratum := (shuffled(uint64(l.point), n, l.design.Next()) + l.design.Next()%n) % n
	return min((float64(stratum)+l.own.Uniform())/float64(n), belowOne)
}

// shuffled returns where k goes in the key's permutation of 0 to n−1. A Feistel network
// permutes the next power of four, and is applied until its result is in range.
func shuffled(k, n, key uint64) uint64 {
	const rounds = 6
	half := (bits.Len64(n-1) + 1) / 2
	mask := uint64(1)<<half - 1
	for {
		left, right := k>>half, k&mask
		for round := range uint64(rounds) {
			s := Stream(key + round<<32 + right)
			left, right = right, left^s.Next()&mask
		}
		if k = left<<half | right; k < n {
			return k
		}
	}
}

package activeset

import "github.com/phedge/phedge/internal/linalg/lu"

// tournament finds the largest of many scores, of which few change at a time.
// Each of its upper levels holds an upper bound for 16 of the level below, and
// a bound is tightened only when a search runs into it.
type tournament struct {
	score, block, group []float32
}

const fan = 16

// reset makes n scores of zero.
func (t *tournament) reset(n int) {
	groups := n/(fan*fan) + 1
	t.score, t.block, t.group = lu.Zeros(t.score, (n/fan+1)*fan), lu.Zeros(t.block, groups*fan), lu.Zeros(t.group, groups)
}

// set takes a score of 0 for one that is not to be chosen.
func (t *tournament) set(i int32, score float64) {
	s := float32(score)
	if s == 0 && score > 0 {
		s = 1e-37
	}
	t.score[i] = s
	if b := uint32(i) / fan; s > t.block[b] {
		t.block[b] = s
		if s > t.group[b/fan] {
			t.group[b/fan] = s
		}
	}
}

// best returns the index of the largest score, or −1 if none is positive.
func (t *tournament) best() int32 {
	for {
		g, bound, rival := leaders(t.group)
		if bound == 0 {
			return -1
		}
		for {
			b, top, second := leaders(t.block[g*fan : (g+1)*fan])
			if t.group[g] = top; top < rival || top == 0 {
				break
			}
			b += g * fan
			i, score, _ := leaders(t.score[b*fan : (b+1)*fan])
			if t.block[b] = score; score > 0 && score >= second && score >= rival {
				return int32(b*fan + i)
			}
		}
	}
}

// leaders returns the place of the largest element, it, and the runner-up.
func leaders(s []float32) (at int, first, second float32) {
	for i, v := range s {
		if v > second {
			if second = v; v > first {
				at, first, second = i, v, first
			}
		}
	}
	return at, first, second
}

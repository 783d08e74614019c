package verify

import (
	"hash/maphash"
	"strings"
)

// index finds things by the names that the tables give them. It keeps numbers
// only, since a million nodes make their names on demand.
type index struct {
	name func(int) string
	seed maphash.Seed
	// slots is an open hash table of the first thing of each name, counting from 1.
	slots []int32
	// namesake gives the next thing of the same name, where there is one.
	namesake map[int]int
	// Tables mostly run node by node, so the last answer is kept.
	asked  string
	answer int
}

const absent = -1

func newIndex(count int, name func(int) string) *index {
	x := &index{
		// Parquet's strings are UTF-8.
		name: func(k int) string { return strings.ToValidUTF8(name(k), "\uFFFD") },
		seed: maphash.MakeSeed(), slots: make([]int32, 2*count+1), namesake: map[int]int{},
	}
	for k := count - 1; k >= 0; k-- {
		slot := x.slot(x.name(k))
		if *slot != 0 {
			x.namesake[k] = int(*slot) - 1
		}
		*slot = int32(k + 1)
	}
	x.answer = int(*x.slot("")) - 1
	return x
}

// slot returns the one that holds a name, or else the empty one where it belongs.
func (x *index) slot(name string) *int32 {
	at := int(maphash.String(x.seed, name) % uint64(len(x.slots)))
	for x.slots[at] != 0 && x.name(int(x.slots[at])-1) != name {
		at = (at + 1) % len(x.slots)
	}
	return &x.slots[at]
}

// find returns the first thing of a name, or absent.
func (x *index) find(name string) int {
	if name != x.asked {
		x.asked, x.answer = name, int(*x.slot(name))-1
	}
	return x.answer
}

// entry is a place in a table of nodes by members.
type entry struct{ node, member int }

// grid finds the entries of one stage. Names need not be distinct: namesakes take
// their rows in the order in which these come, which is how they were written.
type grid struct {
	nodes, members *index
	// latest is the entry last given out, by the first of its namesakes.
	latest map[entry]entry
}

// next returns the entry for a row with the names of the given one. Once all
// namesakes have had their turn, it repeats the last.
func (g *grid) next(first entry) entry {
	if len(g.nodes.namesake)+len(g.members.namesake) == 0 {
		return first
	}
	e, again := g.latest[first]
	if !again {
		e = first
	} else if member, ok := g.members.namesake[e.member]; ok {
		e.member = member
	} else if node, ok := g.nodes.namesake[e.node]; ok {
		e = entry{node, first.member}
	}
	_, nodeRepeats := g.nodes.namesake[first.node]
	if _, memberRepeats := g.members.namesake[first.member]; nodeRepeats || memberRepeats {
		g.latest[first] = e
	}
	return e
}

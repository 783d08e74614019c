// Package numbering deals with the running number that linopy puts at the end of each
// name, as in cap(gas)#7. It counts all that was declared before, so it differs between
// two models as soon as one of them has a variable more.
package numbering

import "strings"

// Cut returns a name without its running number, and that number, which is empty if there is none.
func Cut(name string) (stem, number string) {
	head := strings.TrimRight(name, "0123456789")
	if len(head) == len(name) || len(head) < 2 || head[len(head)-1] != '#' {
		return name, ""
	}
	return head[:len(head)-1], name[len(head):]
}

// Stem returns a name without its running number.
func Stem(name string) string {
	stem, _ := Cut(name)
	return stem
}

// Repeated stands in an [Index] for a stem that several names have.
const Repeated = -1

// Index gives the position of each stem among some names.
func Index(names []string) map[string]int {
	index := make(map[string]int, len(names))
	for k, name := range names {
		stem := Stem(name)
		if _, seen := index[stem]; seen {
			index[stem] = Repeated
		} else {
			index[stem] = k
		}
	}
	return index
}

// Count returns how many of the names have a number.
func Count(names []string) (count int) {
	for _, name := range names {
		if Stem(name) != name {
			count++
		}
	}
	return count
}

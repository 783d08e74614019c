package lu

// buckets files lines under their number of entries, in doubly linked lists.
type buckets struct {
	head, next []int32
	previous   []int32 // −1−count for the first of a list
}

func (b *buckets) reset(lines, longest int) {
	b.head, b.next, b.previous = Sized(b.head, longest+1), Sized(b.next, lines), Sized(b.previous, lines)
	for count := range b.head {
		b.head[count] = -1
	}
}

// first returns a line with that many entries, or −1.
func (b *buckets) first(count int32) int32 {
	if int(count) >= len(b.head) {
		return -1
	}
	return b.head[count]
}

func (b *buckets) insert(line, count int32) {
	next := b.head[count]
	b.head[count], b.next[line], b.previous[line] = line, next, -1-count
	if next >= 0 {
		b.previous[next] = line
	}
}

func (b *buckets) remove(line int32) {
	previous, next := b.previous[line], b.next[line]
	if previous >= 0 {
		b.next[previous] = next
	} else {
		b.head[-1-previous] = next
	}
	if next >= 0 {
		b.previous[next] = previous
	}
}

func (b *buckets) move(line, count int32) {
	b.remove(line)
	b.insert(line, count)
}

// Package memory finds how much memory the process may use, estimates what a
// problem needs, and keeps a run from being killed for the difference.
package memory

import (
	"math"
	"runtime/debug"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/dustin/go-humanize"
)

// Bytes is an amount of memory. It is a float because an estimate may overflow
// any integer.
type Bytes float64

// String returns the amount in binary units, such as "1.5 GiB".
func (b Bytes) String() string { return humanize.IBytes(uint64(min(b, 1<<63))) }

// Limit is the most that the heap can take.
type Limit struct {
	// Bytes is infinite if no limit is known.
	Bytes Bytes
	// Source says what sets it, as in "the machine's memory".
	Source string
}

// String returns the limit and its source.
func (l Limit) String() string { return l.Bytes.String() + " (" + l.Source + ")" }

// Available returns the least of the machine's memory, the cgroup's limit and
// what is left under the limit on the address space.
func Available() Limit { return Share(1) }

// Share is [Available] for one of that many processes on a machine.
func Share(processes int) Limit {
	least := Limit{Bytes: Bytes(math.Inf(1))}
	for _, source := range []struct {
		name    string
		read    func() (uint64, error)
		sharers int
	}{
		{"the machine's memory", memlimit.FromSystem, processes},
		{"the container's memory limit", memlimit.FromCgroup, processes},
		{"what `ulimit -v` leaves", addressSpaceLeft, 1},
	} {
		if n, err := source.read(); err == nil && Bytes(n)/Bytes(source.sharers) < least.Bytes {
			if least = (Limit{Bytes(n) / Bytes(source.sharers), source.name}); source.sharers > 1 {
				least.Source = "this rank's share of " + source.name
			}
		}
	}
	return least
}

// collectAt is the share of the limit at which the garbage collector works
// harder instead of letting the heap grow. The rest is for what it cannot see.
const collectAt = 0.9

// Holds reports whether a live heap of that size leaves the collector room to work.
func (l Limit) Holds(live Bytes) bool { return live <= 0.95*collectAt*l.Bytes }

// Apply tells the garbage collector of the limit, unless GOMEMLIMIT is lower.
func (l Limit) Apply() {
	if soft := collectAt * l.Bytes; soft < Bytes(debug.SetMemoryLimit(-1)) {
		debug.SetMemoryLimit(int64(soft))
	}
}

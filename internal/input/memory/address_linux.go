package memory

import (
	"fmt"
	"math"
	"os"
	"syscall"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// addressSpaceLeft returns RLIMIT_AS less what is mapped already: the Go
// runtime reserves much address space that never holds heap.
func addressSpaceLeft() (uint64, error) {
	var limit syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_AS, &limit); err != nil {
		return 0, err
	}
	if limit.Cur >= math.MaxInt64 {
		return 0, memlimit.ErrNoLimit
	}
	statm, err := os.ReadFile("/proc/self/statm")
	if err != nil {
		return 0, err
	}
	var pages uint64
	if _, err := fmt.Sscan(string(statm), &pages); err != nil {
		return 0, err
	}
	// The heap grows by whole arenas, and the first is among the mapped pages.
	const arena = 64 << 20
	left := limit.Cur - min(limit.Cur, pages*uint64(os.Getpagesize()))
	return max(left/arena, 1) * arena, nil
}

//go:build mpi

package mpi

import "runtime"

// mostCores is the size of Linux's affinity mask.
const mostCores = 1024

// Cores returns this rank's share of the cores, at least 1: each core that it
// may run on is split among the ranks that may too. Every rank must call it.
func (w *World) Cores() (int, error) {
	own := allowedCores()
	users := make([]int64, mostCores)
	for _, core := range own {
		users[core] = 1
	}
	if err := w.mpi.sumOnHost(users); err != nil {
		return 0, err
	}
	share := 0.0
	for _, core := range own {
		share += 1 / float64(users[core])
	}
	// GOMAXPROCS is below the number of cores under a container's quota.
	share *= min(1, float64(runtime.GOMAXPROCS(0))/float64(len(own)))
	return max(1, int(share+1e-9)), nil
}

func allCores() []int {
	cores := make([]int, min(runtime.NumCPU(), mostCores))
	for k := range cores {
		cores[k] = k
	}
	return cores
}

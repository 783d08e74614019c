//go:build mpi

package mpi

import (
	"os"

	"golang.org/x/sys/unix"
)

// allowedCores returns the cores that the launcher has bound this process to.
func allowedCores() []int {
	var mask unix.CPUSet
	if unix.SchedGetaffinity(os.Getpid(), &mask) != nil {
		return allCores()
	}
	var cores []int
	for core := range mostCores {
		if mask.IsSet(core) {
			cores = append(cores, core)
		}
	}
	return cores
}

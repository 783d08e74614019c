// Package mpi is the [parallel.Communicator] of the ranks of an MPI job. The binding is
// built with the tag mpi only; without it the package just detects a launcher.
package mpi

import "strconv"

// Launch is what a launcher tells a process through its environment.
type Launch struct {
	Rank, Size int
	// Variable is the one that gave the size.
	Variable string
}

// launchers lists the variables of Open MPI, of MPICH and its kin, and of srun.
// That comes last, for mpirun itself starts its daemons with srun. SLURM_NTASKS
// will not do: a batch script has it too.
var launchers = []struct{ size, rank string }{
	{"OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"},
	{"MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"},
	{"PMI_SIZE", "PMI_RANK"},
	{"SLURM_STEP_NUM_TASKS", "SLURM_PROCID"},
}

// Launched returns the launch that an environment shows: one rank, if none.
func Launched(getenv func(string) string) Launch {
	for _, l := range launchers {
		size, noSize := strconv.Atoi(getenv(l.size))
		rank, noRank := strconv.Atoi(getenv(l.rank))
		// What is typed into the shell of `srun --pty` runs once, whatever the step's size.
		typed := l.rank == "SLURM_PROCID" && getenv("SLURM_PTY_PORT") != ""
		if noSize == nil && noRank == nil && !typed {
			return Launch{Rank: rank, Size: size, Variable: l.size}
		}
	}
	return Launch{Size: 1}
}

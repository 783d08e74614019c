package mpi

import "testing"

func TestLaunched(t *testing.T) {
	type environment = map[string]string
	for name, c := range map[string]struct {
		env        environment
		rank, size int
	}{
		"no launcher":       {nil, 0, 1},
		"Open MPI":          {environment{"OMPI_COMM_WORLD_SIZE": "3", "OMPI_COMM_WORLD_RANK": "2"}, 2, 3},
		"MPICH":             {environment{"PMI_SIZE": "4", "PMI_RANK": "1"}, 1, 4},
		"srun":              {environment{"SLURM_NTASKS": "64", "SLURM_STEP_NUM_TASKS": "8", "SLURM_PROCID": "5"}, 5, 8},
		"a batch script":    {environment{"SLURM_NTASKS": "64", "SLURM_PROCID": "0"}, 0, 1},
		"a shell from srun": {environment{"SLURM_STEP_NUM_TASKS": "8", "SLURM_PROCID": "0", "SLURM_PTY_PORT": "40000"}, 0, 1},
		"mpirun under Slurm": {
			environment{"OMPI_COMM_WORLD_SIZE": "1", "OMPI_COMM_WORLD_RANK": "0", "SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": "1"}, 0, 1,
		},
		"not a number": {environment{"PMI_SIZE": "many", "PMI_RANK": "0"}, 0, 1},
	} {
		if got := Launched(func(key string) string { return c.env[key] }); got.Rank != c.rank || got.Size != c.size {
			t.Errorf("%s: rank %d of %d, want %d of %d", name, got.Rank, got.Size, c.rank, c.size)
		}
	}
}

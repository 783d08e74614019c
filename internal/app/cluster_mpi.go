//go:build mpi

package app

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"runtime"
	"syscall"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/parallel/mpi"
)

// edition ends the version line.
const edition = " with MPI"

type cluster struct{ *mpi.World }

// joinCluster returns the ranks of the MPI job, and keeps this one to its share
// of the cores.
func joinCluster() (cluster, error) {
	// mpirun passes this one on, and unlike SIGTERM does not follow it with SIGKILL.
	stopSignals = append(stopSignals, syscall.SIGUSR1)
	world, err := mpi.Join()
	if err != nil {
		return cluster{}, err
	}
	if launch := mpi.Launched(os.Getenv); world.Size() == 1 && launch.Size > 1 {
		return cluster{}, errors.Join(world.Close(), &fault.Input{
			Cause:  fmt.Sprintf("%d ranks were started, but MPI sees this one alone", launch.Size),
			Remedy: "start it with the mpirun of the MPI that it was built with, or give srun the right --mpi option",
		})
	}
	cores, err := world.Cores()
	if err != nil {
		return cluster{}, err
	}
	if world.Size() > 1 && os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(cores)
	}
	return cluster{world}, nil
}

// Close first saves what rank 0 has sent, if a file is named for that.
func (c cluster) Close() (err error) {
	if path := os.Getenv(mpi.TrafficVariable); path != "" && c.Rank() == 0 {
		text, _ := json.Marshal(c.Traffic()) // Counts always encode.
		err = os.WriteFile(path, append(text, '\n'), 0o666)
	}
	return errors.Join(err, c.World.Close())
}

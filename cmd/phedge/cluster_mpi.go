//go:build mpi

package main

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

// joinCluster returns the ranks of the MPI job, and keeps this one to its share
// of the cores.
func joinCluster() (membership, error) {
	// mpirun passes this one on, and unlike SIGTERM does not follow it with SIGKILL.
	stopSignals = append(stopSignals, syscall.SIGUSR1)
	world, err := mpi.Join()
	if err != nil {
		return membership{}, err
	}
	if launch := mpi.Launched(os.Getenv); world.Size() == 1 && launch.Size > 1 {
		return membership{}, errors.Join(world.Close(), &fault.Input{
			Cause:  fmt.Sprintf("%d ranks were started, but MPI sees this one alone", launch.Size),
			Remedy: "start it with the mpirun of the MPI that it was built with, or give srun the right --mpi option",
		})
	}
	cores, err := world.Cores()
	if err != nil {
		return membership{}, err
	}
	if world.Size() > 1 && os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(cores)
	}
	return membership{world, world.Neighbours(), world.Conclude, func() error { return errors.Join(saveTraffic(world), world.Close()) }}, nil
}

func saveTraffic(world *mpi.World) error {
	path := os.Getenv(mpi.TrafficVariable)
	if path == "" || world.Rank() != 0 {
		return nil
	}
	text, err := json.Marshal(world.Traffic())
	if err != nil {
		return err
	}
	return os.WriteFile(path, append(text, '\n'), 0o666)
}

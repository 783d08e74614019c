//go:build !mpi

package app

import (
	"fmt"
	"os"
	"time"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/parallel/mpi"
)

// edition ends the version line.
const edition = ""

// cluster has the methods of an MPI job, for this process alone.
type cluster struct{ parallel.Alone }

func (cluster) Neighbours() int          { return 1 }
func (cluster) Conclude(err error) error { return err }
func (cluster) Close() error             { return nil }

// joinCluster returns this process alone. Several such would each solve the
// whole problem, so it refuses to be one of them.
func joinCluster() (cluster, error) {
	launch := mpi.Launched(os.Getenv)
	if launch.Size <= 1 {
		return cluster{}, nil
	}
	if launch.Rank != 0 {
		// The first exit makes the launcher kill the rest, and rank 0 must speak before that.
		time.Sleep(2 * time.Second)
		os.Exit(int(BadInput))
	}
	return cluster{}, &fault.Input{
		Cause: fmt.Sprintf("this binary has no MPI, but was started on %d ranks", launch.Size),
		Remedy: "build the right one with `CC=mpicc go build -tags mpi ./cmd/phedge`; " +
			"or, if each rank has a problem of its own, set " + launch.Variable + "=1 for it",
	}
}

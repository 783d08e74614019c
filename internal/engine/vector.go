package engine

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/phedge/phedge/internal/parallel"
)

// pieceLength bounds what a reader of checkpoints must hold at once.
const pieceLength = 1 << 16

// PutVector puts this process's part of a vector, which starts at offset.
func PutVector(put Put, name string, offset int, v []float64) {
	for at := 0; at < len(v); at += pieceLength {
		put(name, offset+at, v[at:min(at+pieceLength, len(v))])
	}
}

// ReadVector fills dst with the part of a stored vector that starts at offset.
func ReadVector(c Checkpoints, name string, offset int, dst []float64) error {
	filled := 0
	err := c.Read(name, func(at int, data []float64) error {
		first, end := max(at, offset), min(at+len(data), offset+len(dst))
		if first < end {
			filled += copy(dst[first-offset:], data[first-at:end-at])
		}
		return nil
	})
	if err == nil && filled < len(dst) {
		return fmt.Errorf("the checkpoint lacks part of %q; run without --resume to start afresh", name)
	}
	return err
}

// PutTable puts a table into a checkpoint. The first process stores the trunk.
func PutTable(put Put, name string, t *parallel.Table, rank int) {
	for stage, nodes := range t.Share.Nodes {
		if rank == 0 || stage >= t.Share.Trunk {
			PutVector(put, name+"/"+strconv.Itoa(stage), nodes.First*t.Width(stage), t.Stage(stage))
		}
	}
}

// ReadTable fills a table from a checkpoint.
func ReadTable(c Checkpoints, name string, t *parallel.Table) (err error) {
	for stage, nodes := range t.Share.Nodes {
		err = cmp.Or(err, ReadVector(c, name+"/"+strconv.Itoa(stage), nodes.First*t.Width(stage), t.Stage(stage)))
	}
	return err
}

package mpi

// TrafficVariable names a file, to which rank 0 writes its [Traffic] as JSON.
const TrafficVariable = "PHEDGE_MPI_TRAFFIC"

// Traffic counts the collective operations of one rank, and the bytes of their buffers.
type Traffic struct {
	Format      int   `json:"format"`
	Collectives int64 `json:"collectives"`
	Bytes       int64 `json:"bytes"`
}

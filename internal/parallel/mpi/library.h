//go:build mpi

// The MPI functions, from the library that the header belongs to.
//
// -lmpi lets the package build without a compiler wrapper. But a wrapper names its own
// library last, so where Debian has Open MPI beside MPICH, -lmpi wins over the -lmpich
// of MPICH's wrapper. No flag of cgo can depend on the header, so that is mended at the start.

#include <dlfcn.h>
#include <mpi.h>
#include <string.h>

#define EACH_FUNCTION(f) f(Init_thread) f(Comm_rank) f(Comm_size) f(Comm_split_type) f(Allreduce) f(Bcast) f(Barrier) f(Comm_free) f(Finalize)
#define DECLARE(name) __typeof__(MPI_##name) *name;
#define LINK(name) MPI_##name,
#define LOAD(name) if (!(mpi.name = dlsym(library, "MPI_" #name))) return 0;

static struct { EACH_FUNCTION(DECLARE) } mpi = { EACH_FUNCTION(LINK) };

// choose_library reports whether the functions now fit the header.
static int choose_library(void) {
#ifdef MPICH_VERSION
	char version[MPI_MAX_LIBRARY_VERSION_STRING];
	int length;
	if (MPI_Get_library_version(version, &length) || !strstr(version, "Open MPI")) return 1;
#ifdef RTLD_DEEPBIND
	// Without a deep binding, MPICH's calls to itself would end in Open MPI.
	void *library = dlopen("libmpich.so.12", RTLD_NOW | RTLD_DEEPBIND);
	if (!library) return 0;
	EACH_FUNCTION(LOAD)
#else
	return 0;
#endif
#endif
	return 1;
}

package guard

import (
	"slices"
	"strings"
	"testing"
)

// layers lists the folders from the top down. A package may depend on those in its
// own line and in later ones.
var layers = [][]string{
	{"internal/guard", "bench", "configs"},
	{"cmd"},
	{"internal/app"},
	{"internal/testkit"},
	{"io"},
	{"internal/input/parquetfile", "internal/input/intake"},
	{"augdecomp"},
	{"decomposition"},
	{"internal/methods", "internal/recourse"},
	{"internal/tree"},
	{"internal/block"},
	{"internal/engine"},
	{"internal/solver"},
	{"internal/parallel"},
	{"internal/input/memory", "internal/implied"},
	{"scenario"},
	{"internal/input", "internal/medoids"},
	{"model"},
	{"splitting"},
	{"internal/linalg"},
	{"internal/base"},
}

// layerOf returns the line of the first folder that holds a package, or −1.
func layerOf(path string) int {
	return slices.IndexFunc(layers, func(folders []string) bool {
		return slices.ContainsFunc(folders, func(folder string) bool { return strings.HasPrefix(path+"/", folder+"/") })
	})
}

func TestImportsPointOneWay(t *testing.T) {
	seen := map[int]bool{}
	for _, p := range must(listPackages())(t) {
		if p.path() == "" {
			continue // of another module
		}
		own := layerOf(p.path())
		if own < 0 {
			t.Errorf("%s is in no layer: move it into one of the groups, or give it its place", p.path())
			continue
		}
		seen[own] = true
		for _, dependency := range p.Deps {
			other := layerOf(listed{ImportPath: dependency}.path())
			if strings.HasPrefix(dependency, module+"/") && other < own {
				t.Errorf("%s depends on %s, which lies above it", p.path(), dependency)
			}
		}
	}
	if len(seen) != len(layers) {
		t.Errorf("only %d of the layers %v have a package", len(seen), layers)
	}
}

// A fault in a solver must not be able to vouch for itself.
func TestVerifyDependsOnNoSolver(t *testing.T) {
	packages := must(listPackages())(t)
	at := slices.IndexFunc(packages, func(p listed) bool { return p.path() == "internal/app/verify" })
	if at < 0 {
		t.Fatal("there is no package internal/app/verify: name its successor here")
	}
	for _, p := range packages {
		// The summary borrows a type from decomposition, for a field that is not checked.
		if !slices.Contains(packages[at].Imports, p.ImportPath) || p.path() == "io/results" {
			continue
		}
		for _, dependency := range append(p.Deps, p.ImportPath) {
			layer := layerOf(listed{ImportPath: dependency}.path())
			if layer >= layerOf("augdecomp") && layer <= layerOf("internal/solver") {
				t.Errorf("verify depends on %s, through %s", dependency, p.path())
			}
		}
	}
}

func TestLibrariesLinkNeitherParquetNorViper(t *testing.T) {
	for _, heavy := range []string{"github.com/parquet-go/parquet-go", "github.com/spf13/viper", "github.com/spf13/cobra"} {
		for _, p := range must(listPackages())(t) {
			switch links := slices.Contains(p.Deps, heavy); {
			case links && layerOf(p.path()) >= layerOf("augdecomp"):
				t.Errorf("%s links %s", p.path(), heavy)
			case !links && p.path() == "cmd/phedge":
				t.Errorf("the command no longer links %s: name its successor here", heavy)
			}
		}
	}
}

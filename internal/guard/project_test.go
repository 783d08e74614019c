package guard

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

const (
	module = "github.com/phedge/phedge"
	root   = "../.."
)

var update = flag.Bool("update", false, "record additions to the API, and the output of the manual's commands")

// binaries is the folder of the programs that the tests build.
var binaries string

func TestMain(m *testing.M) {
	var err error
	if binaries, err = os.MkdirTemp("", "phedge-guard"); err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(binaries) }()
	m.Run()
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		check(t, err)
		return value
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// outcome is how a program ended.
type outcome struct {
	stdout, stderr string
	code           int
}

// execute runs a program in a folder, without the caller's PHEDGE_ variables.
func execute(folder string, variables []string, program string, args ...string) (outcome, error) {
	command := exec.Command(program, args...)
	var stdout, stderr bytes.Buffer
	command.Dir, command.Stdout, command.Stderr = folder, &stdout, &stderr
	command.Env = append(slices.DeleteFunc(command.Environ(), func(v string) bool { return strings.HasPrefix(v, "PHEDGE_") }), variables...)
	err := command.Run()
	o := outcome{stdout.String(), stderr.String(), command.ProcessState.ExitCode()}
	if err != nil {
		err = fmt.Errorf("%s %s: %w\n%s", filepath.Base(program), strings.Join(args, " "), err, o.stderr)
	}
	return o, err
}

var buildCommand = sync.OnceValues(func() (string, error) {
	// Listing first makes go test's cache notice a change in the sources.
	if _, err := listPackages(); err != nil {
		return "", err
	}
	_, err := execute(root, nil, "go", "build", "-ldflags=-w", "-o", binaries, "./cmd/phedge")
	return filepath.Join(binaries, "phedge"), err
})

// phedge runs the command, which may end with any code.
func phedge(t *testing.T, folder string, variables []string, args ...string) outcome {
	t.Helper()
	o, err := execute(folder, variables, must(buildCommand())(t), args...)
	if exit := new(exec.ExitError); !errors.As(err, &exit) {
		check(t, err)
	}
	return o
}

// exits runs the command, which must end with that code.
func exits(t *testing.T, code int, folder string, args ...string) outcome {
	t.Helper()
	o := phedge(t, folder, nil, args...)
	if o.code != code {
		t.Fatalf("phedge %s ends with code %d, not %d:\n%s", strings.Join(args, " "), o.code, code, o.stderr)
	}
	return o
}

// listed is a package as go list describes it.
type listed struct {
	ImportPath, Name, Dir, Export string
	Imports, Deps                 []string
}

// path is the package's within the module, or "" for another module's.
func (p listed) path() string {
	if path, ours := strings.CutPrefix(p.ImportPath, module+"/"); ours {
		return path
	}
	return ""
}

// public reports whether another module can import the package from this one.
func (p listed) public() bool {
	return p.path() != "" && p.Name != "main" && !slices.Contains(strings.Split(p.path(), "/"), "internal")
}

// listPackages returns the module's packages and all that they import.
var listPackages = sync.OnceValues(func() ([]listed, error) {
	o, err := execute(root, nil, "go", "list", "-deps", "-export", "-json=ImportPath,Name,Dir,Export,Imports,Deps", "./...")
	var all []listed
	for stream := json.NewDecoder(strings.NewReader(o.stdout)); err == nil && stream.More(); {
		var p listed
		if err = stream.Decode(&p); err == nil && p.path() != "" {
			// go test repeats a test only if a file or folder that it opened has changed.
			_, err = os.ReadDir(p.Dir)
		}
		all = append(all, p)
	}
	return all, err
})

// newImporter reads the compiler's description of the listed packages.
func newImporter(all []listed) types.Importer {
	return importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		k := slices.IndexFunc(all, func(p listed) bool { return p.ImportPath == path })
		if k < 0 {
			return nil, errors.New("the module does not use this package")
		}
		return os.Open(all[k].Export)
	})
}

// copyInputs copies each folder that has a config.yaml, without its subfolders,
// which hold results. It returns the folders' names.
func copyInputs(t *testing.T, to, from string) (names []string) {
	t.Helper()
	for _, config := range must(filepath.Glob(filepath.Join(from, "*", "config.yaml")))(t) {
		folder := filepath.Dir(config)
		name := filepath.Base(folder)
		check(t, os.MkdirAll(filepath.Join(to, name), 0o777))
		for _, entry := range must(os.ReadDir(folder))(t) {
			if !entry.IsDir() {
				check(t, os.WriteFile(filepath.Join(to, name, entry.Name()), must(os.ReadFile(filepath.Join(folder, entry.Name())))(t), 0o666))
			}
		}
		names = append(names, name)
	}
	return names
}

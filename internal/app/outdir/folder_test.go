package outdir

import (
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/parallel/paralleltest"
)

type contents = map[string]string

var (
	first  = contents{Summary: "1", Decisions: "1", Costs: "1", Report: "1"}
	second = contents{Summary: "2", Decisions: "2", Prices: "2", Report: "2"}
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func filling(files contents) func(string) error {
	return func(folder string) (err error) {
		for name, text := range files {
			err = errors.Join(err, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o666))
		}
		return err
	}
}

// withFirstRun returns an open folder with the first run and a file of the user's.
func withFirstRun(t *testing.T) *Folder {
	f, err := Open(t.TempDir(), parallel.Alone{})
	must(t, err)
	must(t, filling(contents{"notes.txt": "mine"})(f.Path))
	must(t, f.Replace(filling(first)))
	return f
}

// visible returns the folder's files but the hidden ones and the user's, which it checks.
func visible(t *testing.T, path string) contents {
	t.Helper()
	entries, err := os.ReadDir(path)
	must(t, err)
	files := contents{}
	for _, entry := range entries {
		if entry.Name()[0] != '.' {
			text, err := os.ReadFile(filepath.Join(path, entry.Name()))
			must(t, err)
			files[entry.Name()] = string(text)
		}
	}
	if files["notes.txt"] != "mine" {
		t.Fatal("the user's file is gone")
	}
	delete(files, "notes.txt")
	return files
}

func expect(t *testing.T, path string, want contents) {
	t.Helper()
	if got := visible(t, path); !maps.Equal(got, want) {
		t.Fatalf("the folder has %v, want %v", got, want)
	}
}

func TestReplaceDropsStaleFilesAndLeavesNothingHidden(t *testing.T) {
	f := withFirstRun(t)
	must(t, f.Replace(filling(second)))
	must(t, f.Close())
	expect(t, f.Path, second)
	if hidden, _ := filepath.Glob(filepath.Join(f.Path, ".phedge*")); len(hidden) > 0 {
		t.Errorf("left behind: %v", hidden)
	}
}

// crashAt runs a step with a crash just before or after a rename, counted in
// half steps, and reports whether it got that far.
func crashAt(f *Folder, half int, step func() error) bool {
	done, crashed := make(chan struct{}), false
	tick := func() {
		if half--; half == -1 {
			crashed = true
			runtime.Goexit()
		}
	}
	f.rename = func(from, to string) error {
		tick()
		defer tick()
		return os.Rename(from, to)
	}
	go func() {
		defer close(done)
		_ = step()
	}()
	<-done
	return crashed
}

func TestCrashAtEveryStepAndInEveryRecovery(t *testing.T) {
	for half, crashed := 0, true; crashed; half++ {
		f := withFirstRun(t)
		crashed = crashAt(f, half, func() error { return f.Replace(filling(second)) })
		want := first
		if visible(t, f.Path)[Summary] == "2" {
			want = second
		}
		// Each recovery makes one move and crashes again, until one gets through.
		for again := true; again; again = crashAt(f, 1, f.settle) {
			files, run := visible(t, f.Path), ""
			for _, text := range files {
				if run != "" && text != run {
					t.Fatalf("crash %d mixes two runs: %v", half, files)
				}
				run = text
			}
			if files[Summary] != "" {
				expect(t, f.Path, want)
			}
			if half%2 == 0 {
				break
			}
		}
		must(t, f.lock.Unlock())
		next, err := Open(f.Path, parallel.Alone{})
		must(t, err)
		expect(t, f.Path, want)
		must(t, next.Close())
		if !crashed && (want[Summary] != "2" || half < 18) {
			t.Fatalf("after %d half steps the folder has %v", half, want)
		}
	}
}

func TestFullDiskKeepsTheEarlierResults(t *testing.T) {
	f := withFirstRun(t)
	err := f.Replace(func(folder string) error {
		return WriteFile(filepath.Join(folder, Decisions), func(w io.Writer) error {
			_, _ = w.Write(make([]byte, 1<<17))
			return syscall.ENOSPC
		})
	})
	for step := 0; err != nil; step++ {
		if !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), "untouched") {
			t.Fatal(err)
		}
		expect(t, f.Path, first)
		left := step
		f.rename = func(from, to string) error {
			if left--; left == -1 {
				return syscall.ENOSPC
			}
			return os.Rename(from, to)
		}
		err = f.Replace(filling(second))
	}
	expect(t, f.Path, second)
	must(t, f.Close())
}

func TestSecondRunIsKeptOut(t *testing.T) {
	f := withFirstRun(t)
	for range 2 {
		if _, err := Open(f.Path, parallel.Alone{}); err == nil || !strings.Contains(err.Error(), "another run") {
			t.Fatalf("got %v", err)
		}
	}
	must(t, f.Replace(filling(second)))
	must(t, f.Close())
	next, err := Open(f.Path, parallel.Alone{})
	must(t, err)
	must(t, next.Close())
}

func TestCurrentAndNewFolders(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, filling(contents{"notes.txt": "mine"})("."))
	unused, err := Open("unused", parallel.Alone{})
	must(t, err)
	must(t, unused.Close())
	f, err := Open(".", parallel.Alone{})
	must(t, err)
	must(t, f.Replace(filling(first)))
	must(t, f.Close())
	expect(t, ".", first)
}

func TestUnusableFolders(t *testing.T) {
	root := t.TempDir()
	must(t, filling(contents{"file": ""})(root))
	must(t, os.MkdirAll(filepath.Join(root, "parts", Decisions), 0o777))
	for path, input := range map[string]bool{"file": true, "parts": true, "file/below": false} {
		_, err := Open(filepath.Join(root, path), parallel.Alone{})
		if _, ok := errors.AsType[*fault.Input](err); err == nil || ok != input {
			t.Errorf("%s: got %v", path, err)
		}
	}
}

func TestFailureOfOneRankFailsAll(t *testing.T) {
	alone := withFirstRun(t)
	must(t, alone.Close())
	must(t, paralleltest.Run(3, func(c parallel.Communicator) error {
		f, err := Open(alone.Path, c)
		if err != nil {
			return err
		}
		err = f.Replace(func(folder string) error {
			return []func(string) error{filling(second), filling(nil), func(string) error { return errors.New("no room") }}[c.Rank()](folder)
		})
		if err == nil || !strings.Contains(err.Error(), "no room") {
			t.Errorf("rank %d got %v", c.Rank(), err)
		}
		return f.Close()
	}))
	expect(t, alone.Path, first)
}

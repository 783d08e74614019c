package checkpoint

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/parallel/paralleltest"
)

var resume = Settings{Resume: true, Inputs: Fingerprint{"model": "a", "method": "b"}}

// with runs body on a folder's store in each of some processes.
func with(path string, size int, settings Settings, body func(*Store) error) error {
	return paralleltest.Run(size, func(c parallel.Communicator) error {
		folder, err := outdir.Open(path, c)
		if err != nil {
			return err
		}
		s, err := Open(folder, settings)
		if err == nil {
			err = body(s)
		}
		return errors.Join(err, folder.Close())
	})
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func ramp(n int, step float64) []float64 {
	v := make([]float64, n)
	for k := range v {
		v[k] = step * float64(k)
	}
	return v
}

func saving(v []float64) func(*Store) error {
	return func(s *Store) error {
		rank, size := s.cluster.Rank(), s.cluster.Size()
		first, end := rank*len(v)/size, (rank+1)*len(v)/size
		return s.Save(func(put engine.Put) {
			put("other", rank, v[:len(v)/7])
			put("empty", 0, nil)
			engine.PutVector(put, "v", first, v[first:end])
		})
	}
}

func finding(want []float64) func(*Store) error {
	return func(s *Store) error {
		got := make([]float64, len(want))
		if err := engine.ReadVector(s, "v", 0, got); err != nil || !s.Resuming() || !slices.Equal(got, want) {
			return errors.Join(errors.New("the vector did not come back"), err)
		}
		return nil
	}
}

func files(t testing.TB, path string) []string {
	names, err := filepath.Glob(filepath.Join(path, "checkpoint*"))
	check(t, err)
	return names
}

func TestResumesOnAnyNumberOfProcesses(t *testing.T) {
	path := t.TempDir()
	for round, size := range []int{3, 1, 2, 5} {
		v := ramp(150_001, float64(round+1))
		check(t, with(path, size, resume, saving(v)))
		check(t, with(path, 1+size%4, resume, finding(v)))
		if names := files(t, path); len(names) != size+1 {
			t.Fatalf("%d processes left %v", size, names)
		}
	}
	check(t, with(path, 2, resume, (*Store).Remove))
	check(t, with(path, 2, resume, func(s *Store) error {
		if s.Resuming() || len(files(t, path)) > 0 {
			t.Error("the checkpoint is still there")
		}
		return nil
	}))
}

func TestHistorySurvives(t *testing.T) {
	path := t.TempDir()
	row := func(k int) decomposition.Progress {
		return decomposition.Progress{Iterations: k, CutRounds: 1, Elapsed: time.Duration(k) * time.Second, LowerBound: math.Inf(-1), UpperBound: 2, Gap: 3, PrimalResidual: 4, DualResidual: 5, Penalty: 6}
	}
	check(t, with(path, 2, resume, func(s *Store) error {
		for k := 1; k <= 3; k++ {
			s.Record(row(k))
		}
		return saving(nil)(s)
	}))
	check(t, with(path, 1, resume, func(s *Store) error {
		next := row(4)
		next.Elapsed = time.Second
		s.Record(next)
		if got := s.History(); !slices.Equal(got, []decomposition.Progress{row(1), row(2), row(3), row(4)}) {
			t.Errorf("got %+v", got)
		}
		return nil
	}))
}

func TestDue(t *testing.T) {
	for every, want := range map[time.Duration]bool{0: true, time.Hour: false} {
		check(t, with(t.TempDir(), 2, Settings{Every: every}, func(s *Store) error {
			due, err := s.Due()
			if due != want {
				t.Errorf("every %v: due is %v", every, due)
			}
			return err
		}))
	}
}

func refused(t *testing.T, err error, words ...string) {
	t.Helper()
	if _, ok := errors.AsType[*fault.Input](err); !ok || slices.ContainsFunc(words, func(w string) bool { return !strings.Contains(err.Error(), w) }) {
		t.Fatalf("got %v, want bad input with %q", err, words)
	}
}

func TestAnyDamageIsNamed(t *testing.T) {
	path, v := t.TempDir(), ramp(4, 1)
	check(t, with(path, 2, resume, saving(v)))
	for _, name := range files(t, path) {
		whole, err := os.ReadFile(name)
		check(t, err)
		versions := [][]byte{append(slices.Clone(whole), 0)}
		for at := 0; at < len(whole); at += 3 {
			flipped := slices.Clone(whole)
			flipped[at] ^= 0x20
			versions = append(versions, flipped, whole[:at])
		}
		for _, version := range versions {
			check(t, os.WriteFile(name, version, 0o666))
			refused(t, with(path, 1, resume, finding(v)), filepath.Base(name), "--resume")
		}
		refused(t, with(path, 3, resume, finding(v)), filepath.Base(name))
		check(t, os.WriteFile(name, whole, 0o666))
	}
	check(t, os.Remove(files(t, path)[0]))
	refused(t, with(path, 1, resume, finding(v)), "missing")
	check(t, with(path, 1, Settings{Inputs: resume.Inputs}, saving(v)))
	check(t, with(path, 1, resume, finding(v)))
}

func TestChangedInputsAreNamed(t *testing.T) {
	path := t.TempDir()
	check(t, with(path, 1, resume, saving(nil)))
	changed := Settings{Resume: true, Inputs: Fingerprint{"model": "c", "method": "b", "risk": "d"}}
	refused(t, with(path, 2, changed, saving(nil)), manifestName, "changed: model, risk")
}

func TestFailedSaveKeepsTheEarlierCheckpoint(t *testing.T) {
	path, v := t.TempDir(), ramp(9, 1)
	check(t, with(path, 2, resume, saving(v)))
	inOnePart := func(s *Store) error { return s.Save(func(put engine.Put) { put("v", -s.cluster.Rank(), v) }) }
	check(t, os.Mkdir(filepath.Join(path, draftName), 0o777))
	for _, save := range []func(*Store) error{inOnePart, saving(ramp(9, 2))} {
		if err := with(path, 2, resume, save); err == nil || len(files(t, path)) != 4 {
			t.Fatalf("got %v and %v", err, files(t, path))
		}
		check(t, with(path, 1, resume, finding(v)))
	}
}

func TestFingerprintFollowsContentsNotPlaces(t *testing.T) {
	digest := func(pattern string, contents map[string]string) string {
		root := t.TempDir()
		for name, text := range contents {
			check(t, os.MkdirAll(filepath.Dir(filepath.Join(root, name)), 0o777))
			check(t, os.WriteFile(filepath.Join(root, name), []byte(text), 0o666))
		}
		f, err := NewFingerprint(nil, map[string]string{"table": filepath.Join(root, pattern)})
		check(t, err)
		return f["table"]
	}
	for _, pattern := range []string{"t", "t/*/*.parquet"} {
		base := digest(pattern, map[string]string{"t/year=1/a.parquet": "x"})
		if base != digest(pattern, map[string]string{"t/year=1/a.parquet": "x", "t/_SUCCESS": "", "t/.a.crc": "1"}) {
			t.Errorf("%s: a copy differs", pattern)
		}
		for _, other := range []map[string]string{
			{"t/year=1/a.parquet": "y"}, {"t/year=2/a.parquet": "x"}, {"t/year=1/a.parquet": "x", "t/year=1/b.parquet": ""},
		} {
			if base == digest(pattern, other) {
				t.Errorf("%s: %v goes unnoticed", pattern, other)
			}
		}
	}
}

// FuzzResume tries each text as a manifest, and as a part under a manifest that
// vouches for it: a checksum would otherwise keep it from the reader of pieces.
func FuzzResume(f *testing.F) {
	path := f.TempDir()
	check(f, with(path, 1, resume, saving(ramp(9, 1))))
	for _, name := range files(f, path) {
		text, err := os.ReadFile(name)
		check(f, err)
		f.Add(text)
	}
	const generation = "0123456789abcdef"
	f.Fuzz(func(t *testing.T, text []byte) {
		var vouching bytes.Buffer
		err := (&manifest{resume.Inputs, generation, []part{{int64(len(text)), crc32.ChecksumIEEE(text)}}}).write(&vouching)
		check(t, err)
		check(t, os.WriteFile(filepath.Join(path, partName(generation, 0)), text, 0o666))
		signed := append(fmt.Appendf(nil, headline, format, crc32.ChecksumIEEE(text)), text...)
		for _, m := range [][]byte{text, signed, vouching.Bytes()} {
			check(t, os.WriteFile(filepath.Join(path, manifestName), m, 0o666))
			s := &Store{folder: path, cluster: parallel.Alone{}, settings: resume}
			if err = s.resume(); err == nil {
				err = s.Read("v", func(offset int, data []float64) error {
					if offset < 0 || 8*len(data) > max(len(text), 72) {
						t.Errorf("%d numbers at %d out of %d bytes", len(data), offset, len(text))
					}
					return nil
				})
			}
			if err != nil {
				refused(t, err, "checkpoint")
			}
		}
	})
}

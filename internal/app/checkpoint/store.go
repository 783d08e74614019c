// Package checkpoint keeps the state of a solve in its output folder: one part
// for each process, and a manifest with their checksums and a fingerprint of
// the inputs. Any number of processes can resume from it.
package checkpoint

import (
	"cmp"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
)

// Settings say when to save, and what may be resumed.
type Settings struct {
	// Every is the time from the end of one save to the next.
	Every time.Duration
	// Resume continues from the folder's checkpoint, if it has one.
	Resume bool
	// Inputs is read in rank 0 only.
	Inputs Fingerprint
}

// Store is the [engine.Checkpoints] of an output folder.
type Store struct {
	folder   string
	cluster  parallel.Communicator
	settings Settings
	saved    time.Time
	// resumed is the checkpoint to continue from, if there is one.
	resumed *manifest
	history []decomposition.Progress
	// spent is the time that the solve had taken before it was resumed.
	spent time.Duration
}

// Open returns the folder's store. A checkpoint to resume that is damaged, or
// was made from other inputs, is a [fault.Input]; if there is none, Resuming
// reports false. Every process must call it.
func Open(folder *outdir.Folder, settings Settings) (*Store, error) {
	s := &Store{folder: folder.Path, cluster: folder.Cluster, settings: settings}
	var err error
	if settings.Resume {
		err = s.resume()
	}
	s.saved = time.Now()
	return s, err
}

func (s *Store) path(name string) string { return filepath.Join(s.folder, name) }

func (s *Store) resume() error {
	file := s.path(manifestName)
	var text []byte
	err := parallel.OnFirst(s.cluster, func() (err error) {
		if text, err = os.ReadFile(file); errors.Is(err, fs.ErrNotExist) {
			return nil
		}
		return cmp.Or(err, s.settings.Inputs.check(file, text))
	})
	if err != nil {
		return err
	}
	if text, err = s.cluster.Broadcast(0, text); err != nil || len(text) == 0 {
		return err
	}
	if s.resumed, err = decodeManifest(file, text); err != nil {
		return err
	}
	for k := s.cluster.Rank(); k < len(s.resumed.Parts) && err == nil; k += s.cluster.Size() {
		err = verifyPart(s.path(partName(s.resumed.Generation, k)), s.resumed.Parts[k])
	}
	if err = parallel.Agree(s.cluster, err); err != nil {
		return err
	}
	return parallel.Agree(s.cluster, s.Read(historyPiece, s.restoreHistory))
}

// Resuming reports whether there is a checkpoint to continue from.
func (s *Store) Resuming() bool { return s.resumed != nil }

// Read visits the pieces of that name, part by part in the order of their
// ranks. It involves no other process, and must come before the first Save.
func (s *Store) Read(name string, visit func(offset int, data []float64) error) error {
	if s.resumed == nil {
		return nil
	}
	for k, p := range s.resumed.Parts {
		if err := readPart(s.path(partName(s.resumed.Generation, k)), p.Bytes, name, visit); err != nil {
			return err
		}
	}
	return nil
}

// Due reports whether it is time to save.
func (s *Store) Due() (bool, error) {
	waited := []float64{time.Since(s.saved).Seconds()}
	err := s.cluster.Max(waited)
	return waited[0] >= s.settings.Every.Seconds(), err
}

// Save replaces the checkpoint, whole or not at all.
func (s *Store) Save(write func(engine.Put)) error {
	defer func() { s.saved = time.Now() }()
	id := make([]byte, 8)
	_, _ = rand.Read(id) // never fails
	id, err := s.cluster.Broadcast(0, id)
	if err != nil {
		return err
	}
	rank := s.cluster.Rank()
	m := &manifest{Inputs: s.settings.Inputs, Generation: hex.EncodeToString(id)}
	file := s.path(partName(m.Generation, rank))
	own, err := writePart(file, func(put engine.Put) {
		write(put)
		if rank == 0 {
			s.putHistory(put)
		}
	})
	if err = parallel.Agree(s.cluster, err); err == nil {
		if m.Parts, err = s.gather(own); err != nil {
			return err
		}
		err = parallel.OnFirst(s.cluster, func() error { return s.commit(m) })
	}
	if err != nil {
		s.discard(m, file)
		return fmt.Errorf("cannot save a checkpoint: %w; any earlier one is untouched", err)
	}
	return nil
}

// discard removes this process's part of a failed save, unless the manifest
// was replaced after all and only the news of it was lost.
func (s *Store) discard(m *manifest, file string) {
	if text, _ := os.ReadFile(s.path(manifestName)); !strings.Contains(string(text), m.Generation) {
		_ = os.Remove(file) // or the next save sweeps it away
	}
}

// gather returns every process's entry. A float holds both numbers exactly.
func (s *Store) gather(own part) ([]part, error) {
	all := make([]float64, 2*s.cluster.Size())
	all[2*s.cluster.Rank()], all[2*s.cluster.Rank()+1] = float64(own.Bytes), float64(own.Checksum)
	err := s.cluster.Sum(all)
	parts := make([]part, s.cluster.Size())
	for k := range parts {
		parts[k] = part{Bytes: int64(all[2*k]), Checksum: uint32(all[2*k+1])}
	}
	return parts, err
}

func (s *Store) commit(m *manifest) error {
	if err := outdir.WriteFile(s.path(draftName), m.write); err != nil {
		return err
	}
	if err := os.Rename(s.path(draftName), s.path(manifestName)); err != nil {
		return err
	}
	outdir.SyncFolder(s.folder)
	s.sweep(m.Generation)
	return nil
}

// sweep removes the parts of all generations but one. What it misses does no
// harm, and the next sweep tries again.
func (s *Store) sweep(keep string) {
	entries, _ := os.ReadDir(s.folder)
	for _, entry := range entries {
		name := entry.Name()
		if name == draftName || partPattern.MatchString(name) && !strings.HasPrefix(name, "checkpoint-"+keep+"-") {
			_ = os.Remove(s.path(name))
		}
	}
}

// Remove deletes the checkpoint. Call it once the results of a finished solve
// are written, so that the next run with new inputs starts afresh. It involves
// no other process, and does nothing outside rank 0.
func (s *Store) Remove() error {
	if s.cluster.Rank() != 0 {
		return nil
	}
	if err := os.Remove(s.path(manifestName)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	s.sweep("")
	return nil
}

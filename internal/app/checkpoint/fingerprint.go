package checkpoint

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/input/listing"
)

// Fingerprint identifies what a solve's iterates depend on: it maps the name
// of each input, as a user would know it, to a digest.
type Fingerprint map[string]string

// NewFingerprint digests the texts of settings, which must not depend on the
// machine, and the contents of files, folders or globs.
func NewFingerprint(settings, paths map[string]string) (Fingerprint, error) {
	f := Fingerprint{}
	for name, text := range settings {
		f[name] = fmt.Sprintf("%x", sha256.Sum256([]byte(text)))
	}
	for name, path := range paths {
		hash := sha256.New()
		if err := digestGlob(hash, path); err != nil {
			return nil, err
		}
		f[name] = fmt.Sprintf("%x", hash.Sum(nil))
	}
	return f, nil
}

// AddFiles digests the contents of some files, and their names below a folder.
func (f Fingerprint) AddFiles(name, folder string, paths []string) error {
	hash := sha256.New()
	for _, path := range paths {
		if err := digestTree(hash, folder, path, 0); err != nil {
			return err
		}
	}
	f[name] = fmt.Sprintf("%x", hash.Sum(nil))
	return nil
}

// readingKey is in the fingerprint of inputs of which an earlier version made another problem.
const readingKey = "reading"

// Misread is the cause for which such a version's checkpoint is refused.
const Misread = "the checkpoint is of an earlier version, which read these files as another problem"

// AddReading notes that an earlier version misread an input, so that none of its bounds hold.
func (f Fingerprint) AddReading(name string) { f[readingKey] = name }

// digestGlob ignores where the files lie, except for the names below a folder or
// a glob's fixed part, which can supply a table's columns.
func digestGlob(hash io.Writer, path string) error {
	base, matches := path, []string{path}
	if _, err := os.Stat(path); err != nil {
		if matches = glob(path); len(matches) == 0 {
			return err
		}
		for strings.ContainsAny(base, "*?[") {
			base = filepath.Dir(base)
		}
	}
	for _, match := range matches {
		if err := digestTree(hash, base, match, 0); err != nil {
			return err
		}
	}
	return nil
}

// glob returns the matches of a pattern that has been read, and so is valid.
func glob(pattern string) (matches []string) {
	if !strings.Contains(pattern, "**") {
		matches, _ = filepath.Glob(pattern)
		return matches
	}
	files, _, _ := listing.Find(pattern)
	for _, file := range files {
		matches = append(matches, file.Path)
	}
	return matches
}

// deepestFolder stops a walk that a link has led in a circle.
const deepestFolder = 32

// digestTree follows links, and passes over the marks and checksums that table
// writers leave beside their parts. A pipe cannot be read twice and adds nothing.
func digestTree(hash io.Writer, base, path string, depth int) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if info.Mode().IsRegular() {
		return digestFile(hash, base, path, info)
	}
	if !info.IsDir() || depth > deepestFolder {
		return nil
	}
	entries, err := os.ReadDir(path)
	for _, entry := range entries {
		name := entry.Name()
		if aside := name[0] == '.' || name[0] == '_' && !strings.Contains(name, "="); !aside && err == nil {
			err = digestTree(hash, base, filepath.Join(path, name), depth+1)
		}
	}
	return err
}

func digestFile(hash io.Writer, base, path string, info fs.FileInfo) error {
	name, err := filepath.Rel(base, path)
	if err != nil {
		return err
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	if _, err = fmt.Fprintf(hash, "%q %d\n", filepath.ToSlash(name), info.Size()); err == nil {
		_, err = io.Copy(hash, file)
	}
	return errors.Join(err, file.Close())
}

// check refuses the text of a manifest that was made from other inputs.
func (f Fingerprint) check(file string, text []byte) error {
	m, err := decodeManifest(file, text)
	if err != nil || maps.Equal(f, m.Inputs) {
		return err
	}
	all := maps.Collect(maps.All(f))
	maps.Copy(all, m.Inputs)
	changed := slices.DeleteFunc(slices.Sorted(maps.Keys(all)), func(name string) bool { return f[name] == m.Inputs[name] })
	if slices.Equal(changed, []string{readingKey}) {
		return &fault.Input{File: file, Cause: Misread, Remedy: afresh}
	}
	changed = slices.DeleteFunc(changed, func(name string) bool { return name == readingKey })
	return &fault.Input{
		File: file, Cause: "the checkpoint was made from other inputs (changed: " + strings.Join(changed, ", ") + ")",
		Remedy: "restore them, or " + afresh,
	}
}

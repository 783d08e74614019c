package checkpoint

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Fingerprint identifies what a solve's iterates depend on: it maps the name
// of each input, as a user would know it, to a digest.
type Fingerprint map[string]string

// Setting adds a setting. Its text must not depend on the machine.
func (f Fingerprint) Setting(name, text string) {
	digest := sha256.Sum256([]byte(text))
	f[name] = hex.EncodeToString(digest[:])
}

// Files adds the contents of files, folders or globs. It does not matter where
// they lie, except for the names below a folder or a glob's fixed part, which
// can supply a table's columns.
func (f Fingerprint) Files(name string, paths ...string) error {
	hash := sha256.New()
	for _, path := range paths {
		base, matches := path, []string{path}
		if _, err := os.Stat(path); err != nil {
			if matches, _ = filepath.Glob(path); len(matches) == 0 {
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
	}
	f[name] = hex.EncodeToString(hash.Sum(nil))
	return nil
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

// changed lists the names under which two fingerprints differ.
func (f Fingerprint) changed(other Fingerprint) []string {
	all := Fingerprint{}
	maps.Copy(all, f)
	maps.Copy(all, other)
	return slices.DeleteFunc(slices.Sorted(maps.Keys(all)), func(name string) bool { return f[name] == other[name] })
}

// Package listing finds the files that a folder holds or a glob matches.
package listing

import (
	"errors"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/base/fault"
)

// Pair is a column that a folder named key=value supplies.
type Pair struct{ Key, Value string }

// File is a file that was found.
type File struct {
	Path  string
	Pairs []Pair
	// Named tells that the path or glob names it, rather than a folder around it.
	Named bool
}

type finder struct {
	files []File
	// seen holds the real paths visited, so that links count nothing twice.
	seen map[string]bool
}

// Find returns the files at any depth of a folder, or those that a glob matches,
// and the folder from which it looked. Any other path is returned as the one file,
// whether or not it exists, with no folder.
func Find(path string) (files []File, root string, err error) {
	f := finder{seen: make(map[string]bool)}
	info, err := os.Stat(path)
	switch root = filepath.Clean(path); {
	case err == nil && info.IsDir():
		err = f.add(path, nil, false)
	case err != nil && strings.ContainsAny(path, "*?["):
		var steps []string
		for ; err != nil && root != filepath.Dir(root); _, err = os.Stat(root) {
			root, steps = filepath.Dir(root), slices.Insert(steps, 0, filepath.Base(root))
		}
		err = f.match(root, steps, nil)
	default:
		return []File{{Path: path, Named: true}}, "", nil
	}
	return f.files, root, err
}

// copyMark matches what file managers and sync clients add to a duplicate's name.
var copyMark = regexp.MustCompile(`(?i)( - copy| copy| \(copy\)|[ _.-](old|bak|backup))( \(?\d+\)?)?$| \(\d+\)$| \([^()]*conflicted copy[^()]*\)$`)

// Copy returns a file that is named like a copy of another of them, and that other.
func Copy(files []File) (duplicate, original string) {
	paths := make(map[string]bool, len(files))
	for _, f := range files {
		paths[f.Path] = true
	}
	for _, f := range files {
		ext := filepath.Ext(f.Path)
		if plain := copyMark.ReplaceAllString(strings.TrimSuffix(f.Path, ext), "") + ext; plain != f.Path && paths[plain] {
			return f.Path, plain
		}
	}
	return "", ""
}

// children lists a folder without its markers, checksums, locks and work in progress.
func children(folder string) ([]string, error) {
	entries, err := os.ReadDir(folder)
	if errors.Is(err, fs.ErrPermission) {
		return nil, &fault.Input{File: folder, Cause: "no permission to read the folder", Remedy: "change its permissions"}
	}
	var names []string
	for _, entry := range entries {
		switch name := entry.Name(); {
		case name[0] == '.', name[0] == '_' && !strings.Contains(name, "="), strings.HasPrefix(name, "~$"), strings.HasSuffix(name, ".crc"):
		default:
			names = append(names, name)
		}
	}
	return names, err
}

// add adds a file, or all that a folder holds.
func (f *finder) add(path string, pairs []Pair, named bool) error {
	target, err := filepath.EvalSymlinks(path)
	if err == nil {
		target, err = filepath.Abs(target)
	}
	if err != nil {
		return &fault.Input{File: path, Cause: "the link or path leads nowhere", Remedy: "mend or remove it"}
	}
	if f.seen[target] {
		return nil
	}
	f.seen[target] = true
	if !isFolder(path) {
		f.files = append(f.files, File{path, pairs, named})
		return nil
	}
	names, err := children(path)
	for _, name := range names {
		if err == nil {
			err = f.add(filepath.Join(path, name), withPair(pairs, path, name), false)
		}
	}
	return err
}

// match adds what the steps of a glob reach from a path. The step ** is any number of folders.
func (f *finder) match(path string, steps []string, pairs []Pair) error {
	if len(steps) == 0 {
		return f.add(path, pairs, true)
	}
	if !isFolder(path) {
		return nil
	}
	names, err := children(path)
	if steps[0] == "**" && err == nil {
		err = f.match(path, steps[1:], pairs)
	}
	for _, name := range names {
		child := filepath.Join(path, name)
		ok, malformed := filepath.Match(steps[0], name)
		switch {
		case err != nil:
		case malformed != nil:
			err = &fault.Input{Cause: "there is no such file, and the name is not a valid glob", Remedy: "check the path and its brackets"}
		case steps[0] == "**":
			// Links are not followed here, for they may form a loop.
			if info, missing := os.Lstat(child); missing == nil && info.IsDir() {
				err = f.match(child, steps, withPair(pairs, path, name))
			}
		case ok:
			err = f.match(child, steps[1:], withPair(pairs, path, name))
		}
	}
	return err
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// withPair adds the column that a subfolder's name supplies, if any.
func withPair(pairs []Pair, folder, name string) []Pair {
	key, value, ok := strings.Cut(name, "=")
	if !ok || !isFolder(filepath.Join(folder, name)) {
		return pairs
	}
	unescape := func(text string) string {
		if plain, err := url.PathUnescape(text); err == nil {
			return plain
		}
		return text
	}
	if value == "__HIVE_DEFAULT_PARTITION__" || value == "NULL" {
		value = ""
	}
	return append(slices.Clip(pairs), Pair{unescape(key), unescape(value)})
}

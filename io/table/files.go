package table

import (
	"errors"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/base/fault"
)

// pair is a column that a folder named key=value supplies.
type pair struct{ key, value string }

// found is a file of the table.
type found struct {
	path  string
	pairs []pair
}

// finder lists a table's files.
type finder struct {
	files []found
	// seen holds the real paths visited, so that links count nothing twice.
	seen map[string]bool
}

// findFiles returns the file, or the files that a folder holds or a glob matches.
func (r *reader) findFiles() ([]found, error) {
	path := r.src.File
	f := finder{seen: make(map[string]bool)}
	info, err := os.Stat(path)
	switch {
	case err == nil && info.IsDir():
		err = f.add(path, nil, false)
	case err != nil && strings.ContainsAny(path, "*?["):
		root, steps := filepath.Clean(path), []string(nil)
		for ; err != nil && root != filepath.Dir(root); _, err = os.Stat(root) {
			root, steps = filepath.Dir(root), slices.Insert(steps, 0, filepath.Base(root))
		}
		err = f.match(root, steps, nil)
	default:
		return []found{{path: path}}, nil
	}
	if err != nil {
		return nil, err
	}
	text := slices.DeleteFunc(slices.Clone(f.files), func(file found) bool { return !isTextName(file.path) })
	if info != nil && len(text) > 0 && len(text) < len(f.files) {
		r.warn("the folder has Parquet parts, so its text files, such as %s, are left out", fault.Quote(text[0].path))
		f.files = slices.DeleteFunc(f.files, func(file found) bool { return isTextName(file.path) })
	}
	if len(f.files) == 0 {
		return nil, &fault.Input{Cause: "there is no Parquet or CSV file here", Remedy: "check the path; names that begin with _ or . are left out"}
	}
	return f.files, nil
}

func isTextName(path string) bool {
	return slices.Contains([]string{".csv", ".tsv"}, filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz")))
}

func isParquetName(path string) bool {
	return slices.Contains([]string{".parquet", ".parq", ".pq"}, strings.ToLower(filepath.Ext(path)))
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
		case name == "_delta_log":
			return nil, &fault.Input{File: folder, Cause: "this is a Delta table, whose folder also holds deleted rows", Remedy: "export it as plain Parquet"}
		case name[0] == '.', name[0] == '_' && !strings.Contains(name, "="), strings.HasPrefix(name, "~$"), strings.HasSuffix(name, ".crc"):
		default:
			names = append(names, name)
		}
	}
	return names, err
}

// add adds a file, or all that a folder holds. Unless a file was named, it must look like a table.
func (f *finder) add(path string, pairs []pair, named bool) error {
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
		if named || isParquetName(path) || isTextName(path) || filepath.Ext(path) == "" && hasParquetMagic(path) {
			f.files = append(f.files, found{path, pairs})
		}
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
func (f *finder) match(path string, steps []string, pairs []pair) error {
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
func withPair(pairs []pair, folder, name string) []pair {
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
	return append(slices.Clip(pairs), pair{unescape(key), unescape(value)})
}

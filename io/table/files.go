package table

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/internal/input/listing"
)

// The names of the files in a folder, by what they hold.
var (
	parquetName = regexp.MustCompile(`(?i)\.(parquet|parq|pqt?)(\.(gz|gzip|snappy|sz|zst|zstd|br|brotli|lz4))?$`)
	textName    = regexp.MustCompile(`(?i)\.(csv|tsv)(\.gz|\.gzip)?$|\.xls[xm]$`)
	// numbered is the end of a name that says nothing of its format.
	numbered = regexp.MustCompile(`^(\.\d+)?$`)
	// disguised may be a part under another name, or a stale copy of one.
	disguised = regexp.MustCompile(`(?i)\.(parquet|csv|tsv)[.~]`)
	// foreign may hold a table, in a form that is not read from a folder.
	foreign = regexp.MustCompile(`(?i)\.(txt|dat|tab|psv|xls|xlsb|ods|orc|avro|arrow|feather|jsonl|ndjson|zip|gz|bz2|xz|zst)$`)
	// remark is what people leave beside their data.
	remark = regexp.MustCompile(`(?i)^(readme|notes?|licen[sc]e|manifest)\b|\.(json|ya?ml|md|md5|sha\d*)$|\.(lp|mps)(\.gz)?$`)
)

// findFiles returns the file, or the parts that a folder holds or a glob matches.
// No file that may be a part is left out in silence.
func (r *reader) findFiles() ([]listing.File, error) {
	all, root, err := listing.Find(r.src.File)
	if err != nil || root == "" {
		return all, err
	}
	if err := refuseLakes(root, all); err != nil {
		return nil, err
	}
	var parts, text, skipped []listing.File
	for _, file := range all {
		switch name := filepath.Base(file.Path); {
		case file.Named, parquetName.MatchString(name), numbered.MatchString(filepath.Ext(name)) && hasParquetMagic(file.Path):
			parts = append(parts, file)
		case textName.MatchString(name):
			parts, text = append(parts, file), append(text, file)
		case remark.MatchString(name):
		case disguised.MatchString(name), hasParquetMagic(file.Path):
			return nil, &fault.Input{
				File: file.Path, Cause: "this may be a part of the table or a stale copy of one",
				Remedy: "remove it, or unpack it and end its name in .parquet or .csv, or pick the parts with a glob",
			}
		case foreign.MatchString(name), strings.HasPrefix(name, "part-"):
			skipped = append(skipped, file)
		}
	}
	if filepath.Clean(r.src.File) == root && len(text) > 0 && len(text) < len(parts) {
		r.warn(warning.SkippedFiles, "the folder has Parquet parts, so its text files, such as %s, are left out.\nMove them away or, to read every file there, end `scenarios.file` with `/**/*`.", fault.Quote(text[0].Path))
		parts = slices.DeleteFunc(parts, func(file listing.File) bool { return textName.MatchString(file.Path) })
	}
	if len(parts) == 0 {
		return nil, &fault.Input{Cause: "there is no Parquet or CSV file here", Remedy: "check the path; names that begin with _ or . are left out"}
	}
	if len(skipped) > 0 {
		r.warn(warning.SkippedFiles, "files that are not named like Parquet or CSV are left out (%d, such as %s).\nIf they are parts, rename them. If not, move them away.",
			len(skipped), fault.Quote(skipped[0].Path))
	}
	if duplicate, original := listing.Copy(parts); duplicate != "" {
		r.warn(warning.StaleFiles, "%s is named like a copy of %s, and both are read.\nRemove or rename it.", fault.Quote(duplicate), fault.Quote(original))
	}
	return parts, nil
}

// refuseLakes refuses files at any depth of a table format that keeps replaced
// files beside the current ones, and tells them apart in a log of its own.
func refuseLakes(root string, files []listing.File) error {
	seen := make(map[string]bool)
	for _, file := range append([]listing.File{{Path: filepath.Join(root, "*")}}, files...) {
		path, err := filepath.Abs(file.Path)
		if err != nil {
			return err
		}
		for folder := filepath.Dir(path); !seen[folder]; folder = filepath.Dir(folder) {
			seen[folder] = true
			if kind := lakeAt(folder); kind != "" {
				return &fault.Input{File: folder, Cause: "this is " + kind + " table, whose folder also holds deleted rows", Remedy: "export it as plain Parquet"}
			}
		}
	}
	return nil
}

func lakeAt(folder string) string {
	for _, lake := range []struct{ mark, kind string }{{"_delta_log", "a Delta"}, {".hoodie", "a Hudi"}} {
		if _, err := os.Stat(filepath.Join(folder, lake.mark)); err == nil {
			return lake.kind
		}
	}
	entries, _ := os.ReadDir(filepath.Join(folder, "metadata")) // Most folders have none.
	if slices.ContainsFunc(entries, func(e os.DirEntry) bool { return strings.Contains(e.Name(), ".metadata.json") }) {
		return "an Iceberg"
	}
	return ""
}

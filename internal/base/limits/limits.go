// Package limits holds the largest inputs that phedge accepts, and the
// refusal for each. They lie well above real use, and exist so that a damaged
// or runaway input ends in a message instead of exhausting time or memory.
package limits

import (
	"fmt"

	"github.com/phedge/phedge/internal/base/fault"
)

const (
	// TextBytes is the largest text file, after decompression.
	TextBytes int64 = 4 << 30
	// Expansion is the largest ratio of a gzipped file's content to its own
	// size. Models and tables shrink 5 to 40 times, mere repetition 300 to 1000.
	Expansion = 200
	// ExpansionFloor is the size of content up to which any ratio passes.
	ExpansionFloor = 128 << 20
	// LineBytes is the longest line. Some LP writers put a whole row on one.
	LineBytes = 64 << 20
	// TreeDepth is the greatest number of stages.
	TreeDepth = 10_000
	// Scenarios is the greatest number of scenarios.
	Scenarios = 20_000_000
	// Nodes is the greatest number of nodes in a tree.
	Nodes = 40_000_000
	// TableRows is the greatest number of rows in a scenario table.
	TableRows = 1_000_000_000
	// PageBytes is the largest page or footer of a Parquet file, after
	// decompression. Writers aim for pages of 1 to 100 MiB.
	PageBytes = 256 << 20
	// SheetCells is the greatest number of cells on a sheet, counting each row up to its last.
	SheetCells = 30_000_000
	// TreeFileBytes is the largest JSON file with a scenario's nodes.
	TreeFileBytes = 64 << 20
)

// CheckText refuses a text file of the given size after decompression. stored
// is its size on disk, or 0 if that is unknown.
func CheckText(file string, size, stored int64) error {
	switch {
	case size > TextBytes:
		return &fault.Input{
			File:   file,
			Cause:  fmt.Sprintf("the text is larger than the limit of %d GiB", TextBytes>>30),
			Remedy: "check that this is the right file; store a large table as Parquet",
		}
	case stored > 0 && size > ExpansionFloor && size/stored > Expansion:
		return &fault.Input{
			File:   file,
			Cause:  fmt.Sprintf("the content is over %d MiB and past the limit of %d times the compressed size", ExpansionFloor>>20, Expansion),
			Remedy: "check that this is the right file; if it is, decompress it first",
		}
	}
	return nil
}

// CheckWorkbook is CheckText for all that a workbook unpacks to.
func CheckWorkbook(file string, size, stored int64) error {
	if CheckText(file, size, stored) == nil {
		return nil
	}
	return &fault.Input{
		File:   file,
		Cause:  fmt.Sprintf("the workbook unpacks to %d MiB, past the limit of %d GiB or of %d times its own size", size>>20, TextBytes>>30, Expansion),
		Remedy: "check that this is the right file; save a large table as CSV or Parquet",
	}
}

// CheckCells refuses a sheet with the given number of cells.
func CheckCells(file string, count int64) error {
	if count <= SheetCells {
		return nil
	}
	return &fault.Input{
		File:   file,
		Cause:  fmt.Sprintf("the sheet spans more than the limit of %d cells", SheetCells),
		Remedy: "delete any stray columns on the right, or save the table as CSV or Parquet",
	}
}

// CheckLine refuses a line of the given length in bytes.
func CheckLine(file string, line, length int) error {
	if length <= LineBytes {
		return nil
	}
	return &fault.Input{
		File: file, Line: line,
		Cause:  fmt.Sprintf("the line is longer than the limit of %d MiB", LineBytes>>20),
		Remedy: "check that this is the right file, or break the line",
	}
}

// CheckDepth refuses a tree with the given number of stages.
func CheckDepth(file string, stages int) error {
	if stages <= TreeDepth {
		return nil
	}
	return &fault.Input{
		File:   file,
		Cause:  fmt.Sprintf("the tree is deeper than the limit of %d stages", TreeDepth),
		Remedy: "merge periods into fewer stages",
	}
}

// CheckScenarios refuses the given number of scenarios. It is a float because
// a product of distributions overflows any integer.
func CheckScenarios(file string, count float64) error {
	if count <= Scenarios {
		return nil
	}
	return &fault.Input{
		File:   file,
		Cause:  fmt.Sprintf("%.8g scenarios are more than the limit of %d", count, Scenarios),
		Remedy: "use fewer",
	}
}

// CheckNodes refuses a tree with the given number of nodes.
func CheckNodes(file string, count float64) error {
	if count <= Nodes {
		return nil
	}
	return &fault.Input{
		File:   file,
		Cause:  fmt.Sprintf("a tree of %.8g nodes is larger than the limit of %d", count, Nodes),
		Remedy: "use fewer scenarios, or merge periods into fewer stages",
	}
}

// CheckRows refuses a table with the given number of rows.
func CheckRows(file string, count int64) error {
	if count <= TableRows {
		return nil
	}
	return &fault.Input{
		File:   file,
		Cause:  fmt.Sprintf("%d rows are more than the limit of %d", count, TableRows),
		Remedy: "use fewer scenarios, or leave out the values that equal the model's own",
	}
}

package output

import (
	"cmp"
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/phedge/phedge/internal/input/cell"
	"github.com/phedge/phedge/internal/input/parquetfile"
)

// csvHeader returns the first line, which tells readers what to expect of the names below.
func csvHeader(f *parquetfile.File) (string, error) {
	wide, quoted := false, false
	err := eachRow(f, func(_ int, cells []cell.Cell) error {
		for _, c := range cells {
			wide = wide || strings.ContainsFunc(c.Text, func(r rune) bool { return r > unicode.MaxASCII })
			quoted = quoted || strings.ContainsAny(c.Text, ",\"\r\n") || strings.TrimLeftFunc(c.Text, unicode.IsSpace) != c.Text
		}
		return nil
	})
	names := slices.Clone(f.Names)
	// DuckDB knows of quotes only if it meets some in the first rows.
	if last := len(names) - 1; quoted {
		names[last] = `"` + names[last] + `"`
	}
	// Excel reads UTF-8 only after a byte-order mark, which some other readers take for part of the header.
	if wide {
		names[0] = "\uFEFF" + names[0]
	}
	return strings.Join(names, ",") + "\n", err
}

func writeCSV(w io.Writer, f *parquetfile.File) error {
	first, err := csvHeader(f)
	if err != nil {
		return err
	}
	if _, err := io.WriteString(w, first); err != nil {
		return err
	}
	out, fields := csv.NewWriter(w), make([]string, len(f.Names))
	err = eachRow(f, func(_ int, cells []cell.Cell) error {
		for k, c := range cells {
			fields[k] = field(c)
		}
		return out.Write(fields)
	})
	out.Flush()
	return cmp.Or(err, out.Error())
}

// field writes a cell for CSV. A name that a spreadsheet would run as a formula gets an apostrophe before it.
func field(c cell.Cell) string {
	switch c.Kind {
	case cell.Integer:
		return strconv.FormatInt(c.Integer, 10)
	case cell.Real:
		return double(c.Real)
	}
	if strings.IndexAny(strings.TrimLeft(c.Text, " "), "=+-@\t\r\n") == 0 && strings.Trim(c.Text[1:], "0123456789.") != "" || strings.HasPrefix(c.Text, "=") {
		return "'" + c.Text
	}
	return c.Text
}

// double writes the fewest digits that give the same number back. A whole one keeps
// its ".0", since readers take a column's type from its first rows.
func double(v float64) string {
	size := math.Abs(v)
	switch {
	case math.IsInf(v, 1):
		return "inf"
	case math.IsInf(v, -1):
		return "-inf"
	case size == 0:
		return "0.0"
	case size < 1 || size >= 1e15 || math.IsNaN(v):
		return strconv.FormatFloat(v, 'g', -1, 64)
	case v == math.Trunc(v):
		return strconv.FormatFloat(v, 'f', 1, 64)
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

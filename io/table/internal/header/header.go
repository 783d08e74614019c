// Package header joins the rows of a header that has several, as merged cells, a
// row of units or pandas' MultiIndex give. It serves text files and workbooks alike.
package header

import (
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/input/cell"
)

// MostRows is the height of the tallest header: groups, their members, and the name of pandas' index.
const MostRows = 3

// Wanted tells the names by which to know a header.
type Wanted struct {
	// Column holds for each column that would be used, and Identifier for those that name scenarios or nodes.
	Column, Identifier func(name string) bool
}

// Row is a row of a file that has content.
type Row struct {
	Number int
	Texts  []string
	// Tied reports that a merged cell joins the row to the one above.
	Tied bool
}

func (r Row) text(column int) string {
	if column < len(r.Texts) {
		return r.Texts[column]
	}
	return ""
}

// Complete returns the columns' names and the index of the header's last row, where
// rows[best] has the most wanted names. Further rows join it if that gives more.
func Complete(rows []Row, best int, wanted Wanted) (names []string, last int) {
	names, last = rows[best].Texts, best
	top := best
	most := cell.Matches(names, wanted.Column)
	for height := 2; height <= MostRows; height++ {
		for first := max(0, best-height+1); first <= best && first+height <= len(rows); first++ {
			stack := rows[first : first+height]
			// What an empty row parts from the header is a remark, unless the file has one after every row.
			if first < best && rows[best].Number-rows[first].Number > (best-first)*spacing(rows, best) {
				continue
			}
			joined := join(stack, wanted)
			if matches := cell.Matches(joined, wanted.Column); matches > most {
				names, top, last, most = joined, first, first+height-1, matches
			}
		}
	}
	if last+1 < len(rows) {
		hasAbove := last > 0 && rows[last-1].Number == rows[last].Number-1
		if next := rows[last+1]; holdsUnits(next, names, wanted) || hasAbove && namesIndex(next, rows[last-1], rows[last], last > top, wanted) {
			last++
		}
	}
	return names, last
}

// spacing is the distance from a row to the next.
func spacing(rows []Row, k int) int {
	if k+1 == len(rows) {
		return 1
	}
	return rows[k+1].Number - rows[k].Number
}

// headings is what stands above one column.
type headings struct {
	// texts go from the top down.
	texts []string
	// grouped reports that one of them stands above a neighbour too.
	grouped bool
}

// lowest joins the last count headings.
func (h headings) lowest(count int) string {
	return strings.Join(h.texts[max(0, len(h.texts)-count):], " ")
}

// join names each column by as few of its lowest headings as give a wanted name that
// no other column has. It returns nil if the last row is one of data.
func join(stack []Row, wanted Wanted) []string {
	columns, uses := gather(stack), make(map[string]int)
	for _, h := range columns {
		for count := range h.texts {
			uses[cell.Fold(h.lowest(count+1))]++
		}
	}
	names := make([]string, len(columns))
	for k, h := range columns {
		names[k] = h.lowest(1)
		if uses[cell.Fold(names[k])] > 1 {
			names[k] = h.lowest(len(h.texts))
		}
		found := false
		for count := 1; count <= len(h.texts) && !found; count++ {
			if name := h.lowest(count); uses[cell.Fold(name)] == 1 && wanted.Column(name) {
				names[k], found = name, true
			}
		}
		if !h.grouped && (isNumber(stack[len(stack)-1].text(k)) || !found && len(h.texts) > 1 && slices.ContainsFunc(h.texts, wanted.Column)) {
			return nil
		}
	}
	return names
}

// gather lists each column's headings, without the units below them. A group's heading is
// written once, above its first member, or above each.
func gather(stack []Row) []headings {
	width := 0
	for _, row := range stack {
		width = max(width, len(row.Texts))
	}
	columns := make([]headings, width)
	for level, row := range stack {
		group, isTitle := "", level == 0 && row.text(0) != "" && filled(row) == 1
		for k := range columns {
			h, text := &columns[k], row.text(k)
			switch hasMember := slices.ContainsFunc(stack[level+1:], func(r Row) bool { return r.text(k) != "" && !bracketed(r.text(k)) }); {
			case !hasMember:
				group = ""
			case isTitle:
				continue
			case group != "" && (text == "" || text == group):
				text, h.grouped, columns[k-1].grouped = group, true, true
			default:
				group = text
			}
			if text != "" && text != h.lowest(1) && (len(h.texts) == 0 || !bracketed(text)) {
				h.texts = append(h.texts, text)
			}
		}
	}
	return columns
}

// holdsUnits reports whether the row below the names only remarks on them. It has no
// number, and either names no scenario, is merged with the header, or is in brackets.
func holdsUnits(row Row, names []string, wanted Wanted) bool {
	if slices.ContainsFunc(row.Texts, isNumber) {
		return false
	}
	identifiers, named, units, others := 0, 0, 0, 0
	for k, name := range names {
		if name == "" || !wanted.Column(name) {
			continue
		}
		// The name is then a group's, and says nothing of which member is meant.
		if (k+1 == len(names) || names[k+1] == "" || names[k+1] == name) && row.text(k+1) != "" {
			return false
		}
		switch text := row.text(k); {
		case wanted.Identifier(name):
			if identifiers++; text != "" && text != "-" {
				named++
			}
		case bracketed(text):
			units++
		case text != "" && text != "-":
			others++
		}
	}
	return row.Tied || identifiers > 0 && named == 0 || units > 0 && others == 0
}

// namesIndex tells the row that pandas writes below a header of several: it has
// nothing but the name of the index, in the first column. Above it stand the names of the levels, if they have any.
func namesIndex(row, groups, members Row, joined bool, wanted Wanted) bool {
	if filled(row) != 1 || row.text(0) == "" || isNumber(row.text(0)) || groups.text(1) == "" {
		return false
	}
	if groups.text(0) == "" && members.text(0) == "" {
		return true
	}
	if wanted.Column(groups.text(0)) || wanted.Column(members.text(0)) {
		return false
	}
	stacked := joined || groups.text(1) == groups.text(2) && groups.text(0) != groups.text(1)
	return stacked && groups.text(0) != "" && members.text(0) != "" && groups.text(0) != members.text(0)
}

func filled(row Row) (count int) {
	for _, text := range row.Texts {
		if text != "" {
			count++
		}
	}
	return count
}

func isNumber(text string) bool {
	_, point := cell.Number(text, cell.Point)
	_, comma := cell.Number(text, cell.Comma)
	return point || comma
}

func bracketed(text string) bool {
	if len(text) < 2 {
		return false
	}
	ends := text[:1] + text[len(text)-1:]
	return (ends == "()" || ends == "[]") && !isNumber(text)
}

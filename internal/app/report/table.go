package report

import (
	"fmt"
	"math"
)

// table is a listing as it is shown, with a bar in each row.
type table struct {
	Title, Note string
	// Heads name the first column and those of the cells.
	Heads []string
	Rows  []tableRow
}

// tableRow has its bar, its range and the origin in percent of a common scale.
type tableRow struct {
	Name                            string
	Cells                           []string
	Origin, Start, Width, Low, High float64
	Varies, Negative                bool
}

// column is one cell of each row. It writes sizes through show, which rounds
// noise to zero.
type column struct {
	head string
	cell func(e entry, show func(float64) string) string
}

func meanColumn(head string) column {
	return column{head, func(e entry, show func(float64) string) string { return show(e.mean) }}
}

func placeColumn(head string) column {
	return column{head, func(e entry, _ func(float64) string) string { return e.place }}
}

func rangeColumns() []column {
	return []column{
		{"Least", func(e entry, show func(float64) string) string { return show(e.min) }},
		meanColumn("Mean"),
		{"Greatest", func(e entry, show func(float64) string) string { return show(e.max) }},
	}
}

func bindingColumn() column {
	return column{"Binds", func(e entry, _ func(float64) string) string {
		if e.equation {
			return "" // It always holds exactly.
		}
		return percent(e.nonzero, 3)
	}}
}

// show returns the listing as a table, or nil if it lists nothing at all.
// Chosen tells how its entries were picked from the rest.
func (l listing) show(title, head, chosen string, digits int, columns ...column) *table {
	if l.total == 0 {
		return nil
	}
	t := &table{Title: title, Heads: []string{head}}
	switch {
	case len(l.entries) == 0:
		t.Note = "All are zero."
	case len(l.entries) < l.total:
		t.Note = fmt.Sprintf("The %s %s of %s.", count(len(l.entries)), chosen, count(l.total))
	}
	for _, c := range columns {
		t.Heads = append(t.Heads, c.head)
	}
	ends := []float64{0}
	for _, e := range l.entries {
		ends = append(ends, e.min, e.max)
	}
	var scale axis
	if scale.low, scale.high, _ = extent(ends); scale.low == scale.high {
		scale.high = 1
	}
	least := noise * (scale.high - scale.low)
	show := func(v float64) string {
		if math.Abs(v) < least {
			v = 0
		}
		return number(v, digits)
	}
	at := func(v float64) float64 { return scale.position(v, 1, 99) }
	for _, e := range l.entries {
		row := tableRow{
			Name: label(e.name), Origin: at(0), Start: at(min(0, e.mean)), Width: math.Round(10*math.Abs(at(e.mean)-at(0))) / 10,
			Low: at(e.min), High: at(e.max), Varies: e.max-e.min > least, Negative: e.mean < 0,
		}
		for _, c := range columns {
			row.Cells = append(row.Cells, c.cell(e, show))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

package program

import (
	"slices"

	"github.com/phedge/phedge/internal/linalg/lu"
)

// Component is a part of a program that shares no row with the rest.
type Component struct {
	Columns, Rows []int32
	// Size is that of its program.
	Size int64
}

// Components returns those of a linear program, the smallest first.
func (p *Program) Components() (all []Component) {
	seenColumn, seenRow := make([]bool, len(p.Cost)), make([]bool, len(p.RowLower))
	for first := range int32(len(p.Cost)) {
		if seenColumn[first] {
			continue
		}
		c := Component{Columns: []int32{first}}
		seenColumn[first] = true
		for k := 0; k < len(c.Columns); k++ {
			rows, _ := p.Columns.Line(c.Columns[k])
			c.Size += 1 + int64(len(rows))
			for _, i := range rows {
				if seenRow[i] {
					continue
				}
				seenRow[i], c.Rows, c.Size = true, append(c.Rows, i), c.Size+1
				columns, _ := p.Rows.Line(i)
				for _, j := range columns {
					if !seenColumn[j] {
						seenColumn[j], c.Columns = true, append(c.Columns, j)
					}
				}
			}
		}
		all = append(all, c)
	}
	slices.SortStableFunc(all, func(a, b Component) int { return int(a.Size - b.Size) })
	return all
}

// Extract returns a component as a program without a constant, and sorts its lists.
func (p *Program) Extract(c Component) *Program {
	slices.Sort(c.Columns)
	slices.Sort(c.Rows)
	part := &Program{Rows: lu.Matrix{Start: []int32{0}}}
	for _, j := range c.Columns {
		part.Cost, part.Integer = append(part.Cost, p.Cost[j]), append(part.Integer, p.Integer[j])
		part.Lower, part.Upper = append(part.Lower, p.Lower[j]), append(part.Upper, p.Upper[j])
	}
	var own []int32
	for _, i := range c.Rows {
		index, value := p.Rows.Line(i)
		own = own[:0]
		for _, j := range index {
			k, _ := slices.BinarySearch(c.Columns, j)
			own = append(own, int32(k))
		}
		part.AddRow(own, value, p.RowLower[i], p.RowUpper[i])
	}
	part.Index()
	return part
}

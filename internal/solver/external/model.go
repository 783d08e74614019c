package external

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/phedge/phedge/internal/solver/qp"
)

// writeFile creates a file that only this user can read.
func writeFile(path string, write func(io.Writer)) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err == nil {
		w := bufio.NewWriter(file)
		write(w)
		err = errors.Join(w.Flush(), file.Close())
	}
	if err != nil {
		return fmt.Errorf("cannot write its input: %w", err)
	}
	return nil
}

// writeModel writes a minimisation in the part of free MPS that every reader takes alike:
// numbered names, every bound stated, no free row, and the constant as a last column.
func writeModel(path string, p *qp.Problem, integer []bool, constant float64) error {
	free := func(i int) bool { return math.IsInf(p.RowLower[i], -1) && math.IsInf(p.RowUpper[i], 1) }
	return writeFile(path, func(w io.Writer) {
		fmt.Fprint(w, "NAME model FREE\nROWS\n N cost\n")
		for i, lower := range p.RowLower {
			switch {
			case free(i):
			case lower == p.RowUpper[i]:
				fmt.Fprintf(w, " E r%d\n", i)
			case math.IsInf(lower, -1):
				fmt.Fprintf(w, " L r%d\n", i)
			default:
				fmt.Fprintf(w, " G r%d\n", i)
			}
		}
		fmt.Fprintln(w, "COLUMNS")
		marked := false
		for j, cost := range p.Cost {
			if integer[j] != marked {
				marked = integer[j]
				fmt.Fprintf(w, " m%d 'MARKER' '%s'\n", j, map[bool]string{true: "INTORG", false: "INTEND"}[marked])
			}
			fmt.Fprintf(w, " c%d cost %v\n", j, cost)
			rows, values := p.A.Column(j)
			for k, i := range rows {
				if !free(int(i)) {
					fmt.Fprintf(w, " c%d r%d %v\n", j, i, values[k])
				}
			}
		}
		if marked {
			fmt.Fprintln(w, " end 'MARKER' 'INTEND'")
		}
		fmt.Fprintf(w, " c%d cost %v\nRHS\n", len(p.Cost), constant)
		for i, limit := range p.RowLower {
			if math.IsInf(limit, -1) {
				limit = p.RowUpper[i]
			}
			if !free(i) && limit != 0 {
				fmt.Fprintf(w, " rhs r%d %v\n", i, limit)
			}
		}
		fmt.Fprintln(w, "RANGES")
		for i, lower := range p.RowLower {
			if span := p.RowUpper[i] - lower; span > 0 && !math.IsInf(span, 1) {
				fmt.Fprintf(w, " range r%d %v\n", i, span)
			}
		}
		fmt.Fprintln(w, "BOUNDS")
		for j, lower := range p.Lower {
			writeBounds(w, j, lower, p.Upper[j])
		}
		writeBounds(w, len(p.Cost), 1, 1)
		fmt.Fprintln(w, "ENDATA")
	})
}

func writeBounds(w io.Writer, j int, lower, upper float64) {
	switch below, above := math.IsInf(lower, -1), math.IsInf(upper, 1); {
	case lower == upper:
		fmt.Fprintf(w, " FX bound c%d %v\n", j, lower)
	case below && above:
		fmt.Fprintf(w, " FR bound c%d\n", j)
	case below:
		fmt.Fprintf(w, " MI bound c%d\n UP bound c%d %v\n", j, j, upper)
	case above:
		fmt.Fprintf(w, " LO bound c%d %v\n PL bound c%d\n", j, lower, j)
	default:
		fmt.Fprintf(w, " LO bound c%d %v\n UP bound c%d %v\n", j, lower, j, upper)
	}
}

package table

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/internal/input/cell"
)

// row is the row that a scan has reached.
type row struct {
	reader *reader
	part   *part
	// at is the line of a text file or the row of any other, and index
	// counts the rows of the whole table from 0.
	at, index int
	cells     []cell.Cell
}

func (w *row) fault(remedy, cause string, args ...any) error {
	input := &fault.Input{File: w.part.Path, Line: w.at, Cause: fmt.Sprintf(cause, args...), Remedy: remedy}
	if w.part.text == nil {
		input.Line, input.Place = 0, "row "+strconv.Itoa(w.at)
	}
	if w.part.sheet != nil {
		input.Place = w.part.sheet.Row(w.at)
	}
	return input
}

// null reports whether a slot that should hold a number has none.
func (w *row) null(slot int) bool {
	c := &w.cells[slot]
	return c.Kind == cell.Null || c.Kind == cell.Text && cell.Missing(strings.TrimSpace(c.Text))
}

// number returns the value in a slot that is not null. It may be infinite.
func (w *row) number(slot int) (value float64, err error) {
	switch c := &w.cells[slot]; c.Kind {
	case cell.Integer:
		return float64(c.Integer), nil
	case cell.Text:
		value, err = w.parse(slot)
	default:
		value = c.Real
	}
	if err == nil && math.IsNaN(value) {
		err = w.fault("give a number"+w.orNull(slot), "column %s holds NaN", w.reader.quote(slot))
	}
	return value, err
}

func (w *row) orNull(slot int) string {
	if slot == w.reader.probability {
		return ""
	}
	return ", or leave it null or empty to keep the model's value"
}

const setDecimal = "set `scenarios.decimal` to point or comma"

// parse reads text with the file's decimal mark, which it settles when a number first depends on it.
func (w *row) parse(slot int) (float64, error) {
	p, text := w.part, w.cells[slot].Text
	if p.mark == 0 && strings.ContainsAny(text, ".,") {
		if err := w.settleMark(slot); err != nil {
			return 0, err
		}
	}
	mark := p.mark
	if mark == 0 {
		mark = cell.Point
	}
	if value, ok := cell.Number(text, mark); ok {
		return value, nil
	}
	holds := fmt.Sprintf("column %s holds %s", w.reader.quote(slot), fault.Quote(text))
	if _, ok := cell.Number(text, mark.Other()); ok {
		return 0, w.fault("write all numbers with one decimal mark", "%s, but the decimal mark is %q, going by %s", holds, mark, p.evidence)
	}
	return 0, w.fault("write it like -1234.5 or 1.2e3"+w.orNull(slot), "%s, which is not a number", holds)
}

// evidence returns the only mark with which text is a number, or else 0.
func evidence(text string) cell.Mark {
	if !strings.ContainsAny(text, ".,") {
		return 0
	}
	_, point := cell.Number(text, cell.Point)
	switch _, comma := cell.Number(text, cell.Comma); {
	case point == comma:
		return 0
	case point:
		return cell.Point
	}
	return cell.Comma
}

// settleMark searches the file's numbers for one that can be read in only one
// way. If there is none, they are all like 1.234 or 1,234.
func (w *row) settleMark(slot int) error {
	p, r, text := w.part, w.reader, w.cells[slot].Text
	cells := make([]cell.Cell, len(w.cells))
	commas := ""
	err := p.scan(cells, nil, func(int) error {
		for k, c := range cells {
			if c.Kind != cell.Text || !r.columns[k].numeric {
				continue
			}
			if p.mark = evidence(c.Text); p.mark != 0 {
				p.evidence = fault.Quote(c.Text) + " in column " + r.quote(k)
				return errStop
			}
			if commas == "" && strings.Contains(c.Text, ",") {
				commas = c.Text
			}
		}
		return r.ctx.Err()
	})
	if errors.Is(err, errStop) {
		return nil
	}
	if _, ok := cell.Number(text, cell.Point); err != nil || !ok {
		return err
	}
	delimiter := byte(',')
	if p.text != nil {
		delimiter = p.text.Delimiter
	}
	// Semicolons are the habit of places that write decimal commas.
	if commas != "" || delimiter == ';' {
		if _, ok := cell.Number(commas, cell.Point); ok && !strings.Contains(text, ",") {
			text += " and " + commas
		}
		return w.fault(setDecimal, "numbers like %s are ambiguous: nothing in the file tells a decimal mark from a separator of thousands", fault.Quote(text))
	}
	if delimiter != ',' {
		r.warn(warning.AssumedReading, "numbers like %s are read with a decimal point.\nTo say so or otherwise, %s.", fault.Quote(text), setDecimal)
	}
	p.mark, p.evidence = cell.Point, fault.Quote(text)
	return nil
}

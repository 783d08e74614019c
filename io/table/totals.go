package table

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/internal/input/cell"
	"github.com/phedge/phedge/io/table/internal/totals"
)

// checkTotals refuses a row of totals or statistics in a text file or a workbook. It follows
// the layout's pass and returns that pass's failure, unless such a row is its likely cause.
func (r *reader) checkTotals(failure error) error {
	if _, ours := errors.AsType[*fault.Input](failure); failure != nil && (!ours || r.counted) {
		return failure
	}
	// Probabilities that add up with every scenario, and without none, leave no doubt.
	if failure == nil && (r.layout == nodes || r.lightest > 2*r.excess) {
		return nil
	}
	for _, p := range r.parts {
		if p.text == nil && p.sheet == nil {
			continue
		}
		found, err := r.findTotal(p, failure != nil)
		if err != nil {
			return cmp.Or(failure, err)
		}
		w, remedy := row{reader: r, part: p, at: found.At}, "give the table a column `probability` that adds up to 1"
		if r.probability != absent {
			remedy = "give it its share of column " + r.quote(r.probability)
		}
		switch {
		case found.Verdict == totals.Summary:
			return w.fault("remove it or, if it is a scenario, "+remedy, "the row looks like a spreadsheet's total or statistic: %s", found.Reason)
		case found.Verdict == totals.Doubtful && failure == nil:
			doubt, _ := errors.AsType[*fault.Input](w.fault("remove it if it is a statistic, or else "+remedy, "the row is read as a scenario, though %s", found.Reason))
			r.tell(warning.AssumedReading, warning.Of(doubt))
		}
	}
	return failure
}

// findTotal surveys one part. If the layout's pass failed, a row with any share of the probability counts as a scenario.
func (r *reader) findTotal(p *part, failed bool) (totals.Finding, error) {
	peek, labels, keys, values := r.surveyed(p)
	survey, ids := totals.NewSurvey(r.id != absent), newIdentifiers()
	w := &row{reader: r, part: p, cells: make([]cell.Cell, len(peek.indices))}
	next := totals.Row{Values: make([]float64, len(values))}
	var filled []int
	err := peek.scan(w.cells, nil, func(at int) (err error) {
		w.at, w.index = at, w.index+1
		if w.index%4096 == 0 {
			if err := cmp.Or(r.ctx.Err(), limits.CheckNodes("", float64(survey.Scenarios()))); err != nil {
				return err
			}
		}
		next.At, next.Scenario = at, survey.Scenarios()
		if r.id != absent {
			id := &w.cells[r.id]
			if id.Kind == cell.Null {
				id = &noIdentifier
			}
			if next.Scenario, err = ids.add(id); err != nil || next.Scenario == absent {
				return err
			}
		}
		next.Labels, next.Key, filled = next.Labels[:0], next.Key[:0], filled[:0]
		if next.Scenario == survey.Scenarios() {
			for _, slot := range labels {
				next.Labels = append(next.Labels, w.cells[slot].String())
			}
		}
		for _, slot := range keys {
			next.Key = append(w.cells[slot].Append(next.Key), 0)
		}
		for k, slot := range values {
			if next.Values[k], err = w.numberOrNaN(slot); err != nil {
				return err
			}
			if !math.IsNaN(next.Values[k]) {
				filled = append(filled, p.indices[slot])
			}
		}
		if p.sheet != nil {
			next.Summed = p.sheet.Summed(at, filled)
		}
		if r.probability != absent {
			weight, err := w.numberOrNaN(r.probability)
			if err != nil {
				return err
			}
			next.Weighted = weight > 2*r.excess && (!failed || weight < 1)
		}
		survey.Add(next)
		return nil
	})
	if err != nil {
		return totals.Finding{}, err
	}
	return survey.Find(), nil
}

// noIdentifier groups the rows that have none.
var noIdentifier = cell.Cell{Kind: cell.Text, Text: "\x00"}

// surveyed returns a view of a part with further slots for its first unused columns, and
// the slots that label a scenario, that tell its rows apart, and that hold its values.
func (r *reader) surveyed(p *part) (peek *part, labels, keys, values []int) {
	peek = new(*p)
	peek.indices = slices.Clone(p.indices)
	for slot, c := range r.columns {
		switch {
		case slot == r.id:
			labels = append(labels, slot)
		case slot == r.probability && slot >= r.binder.slots:
		case c.numeric:
			values = append(values, slot)
		default:
			keys = append(keys, slot)
		}
	}
	for index := range len(p.names) - len(p.Pairs) {
		if len(labels) < totals.MostLabels && !slices.Contains(p.indices, index) && (p.sheet == nil || p.sheet.Legible(index)) {
			labels, peek.indices = append(labels, len(peek.indices)), append(peek.indices, index)
		}
	}
	return peek, labels, keys, values
}

// numberOrNaN is number, with NaN for a null and for a remark. It leaves a fault to the pass that
// reads the values, unless the decimal mark is in doubt: each further try would search the file for it.
func (w *row) numberOrNaN(slot int) (float64, error) {
	if w.null(slot) {
		return math.NaN(), nil
	}
	value, err := w.number(slot)
	if err != nil && (w.part.mark != 0 || !strings.ContainsAny(w.cells[slot].Text, ".,")) {
		return math.NaN(), nil
	}
	return value, err
}

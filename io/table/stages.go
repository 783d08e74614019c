package table

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/internal/input/cell"
)

// stagesOf returns the stage of each distinct value of the stage column. The
// values are all labels, or all dates.
func (r *reader) stagesOf(values *texts) ([]int, error) {
	labels := r.problem.StageLabels
	stages := make([]int, values.len())
	for _, k := range values.sorted() {
		text := values.at(int(k))
		if stages[k] = labelledStage(text, labels); stages[k] != absent {
			continue
		}
		if dated, err := r.datedStages(values); dated != nil || err != nil {
			return dated, err
		}
		input := &fault.Input{
			Cause:  fmt.Sprintf("column %s holds %s, but the model's stage labels are %s", r.quote(r.stage), fault.Quote(text), r.labelList()),
			Remedy: "use those, or dates throughout; `stages` gives the labels 1, 2, …, and `stage_pattern` the numbers in the variables' names",
		}
		return nil, r.blame(input, func(w *row) bool { return w.cells[r.stage].String() == text })
	}
	return stages, nil
}

func (r *reader) labelList() string {
	labels := r.problem.StageLabels
	if len(labels) > 12 {
		return fmt.Sprintf("%d, %d, … %d", labels[0], labels[1], labels[len(labels)-1])
	}
	return fmt.Sprint(labels)
}

// labelledStage reads a label in any spelling of a whole number, such as 2030.0 or 2,030.
func labelledStage(text string, labels []int64) int {
	for _, mark := range []cell.Mark{cell.Point, cell.Comma} {
		label, err := strconv.ParseInt(text, 10, 64)
		if value, ok := cell.Number(text, mark); err != nil && ok && value == float64(int64(value)) {
			label, err = int64(value), nil
		}
		if stage, ok := slices.BinarySearch(labels, label); ok && err == nil {
			return stage
		}
	}
	return absent
}

// datedStages returns the stages of values that are all dates, or else nil.
func (r *reader) datedStages(values *texts) (stages []int, err error) {
	var caveat string
	dated := false
	for _, order := range []cell.Order{cell.DayFirst, cell.MonthFirst} {
		dates, ok := make([]time.Time, values.len()), true
		for k := 0; ok && k < len(dates); k++ {
			dates[k], ok = cell.Date(values.at(k), order)
		}
		if !ok {
			continue
		}
		dated = true
		reading, note := r.matchDates(dates)
		switch {
		case reading == nil, stages != nil && caveat == "" && note != "":
		case stages != nil && (caveat == "") == (note == "") && !slices.Equal(stages, reading):
			return nil, &fault.Input{
				Cause:  fmt.Sprintf("the dates in column %s, such as %s, are ambiguous: the day or the month could come first", r.quote(r.stage), fault.Quote(values.at(0))),
				Remedy: "write them like 2030-01-31",
			}
		default:
			stages, caveat = reading, note
		}
	}
	if dated && stages == nil {
		return nil, &fault.Input{
			Cause:  fmt.Sprintf("the %d dates in column %s, such as %s, do not fit the model's stage labels %s", values.len(), r.quote(r.stage), fault.Quote(values.at(0)), r.labelList()),
			Remedy: "give one date for each stage, or use the labels themselves",
		}
	}
	if caveat != "" {
		r.warn(warning.AssumedReading, "the dates in column %s %s.\nTo be sure, give the stage labels instead.", r.quote(r.stage), caveat)
	}
	return stages, nil
}

// matchDates gives each distinct date a stage of its own: the one labelled with
// its year, month, day or hour, or else by their order. A guess has a caveat.
func (r *reader) matchDates(dates []time.Time) (stages []int, caveat string) {
	labels := r.problem.StageLabels
	distinct := slices.CompactFunc(slices.SortedFunc(slices.Values(dates), time.Time.Compare), time.Time.Equal)
	stages = make([]int, len(dates))
	for _, layout := range []string{"2006", "200601", "20060102", "2006010215", "200601021504"} {
		for k, date := range dates {
			stages[k] = labelledStage(date.Format(layout), labels)
		}
		if used := slices.Compact(slices.Sorted(slices.Values(stages))); used[0] != absent && len(used) == len(distinct) {
			return stages, ""
		}
	}
	skipped, counted := len(labels)-len(distinct), labels[len(labels)-1]-labels[0] == int64(len(labels)-1) && labels[0] <= 1
	switch {
	case skipped == 0 && !counted:
		caveat = "do not match the stage labels " + r.labelList() + ", and are taken in their order"
	case skipped == 1 && counted:
		caveat = "are one fewer than the stages, and are taken to be those after the first"
	case skipped != 0:
		return nil, ""
	}
	for k, date := range dates {
		rank, _ := slices.BinarySearchFunc(distinct, date, time.Time.Compare)
		stages[k] = skipped + rank
	}
	return stages, caveat
}

// statedStage returns the stage whose label a row gives.
func (w *row) statedStage() (int, bool) {
	c := &w.cells[w.reader.stage]
	label, err := c.Integer, error(nil)
	if c.Kind != cell.Integer {
		label, err = strconv.ParseInt(cell.Whole(c.String()), 10, 64)
	}
	stage, ok := slices.BinarySearch(w.reader.problem.StageLabels, label)
	return stage, ok && err == nil
}

// checkDepth refuses a row whose stage is not the one that its node's depth gives it.
func (w *row) checkDepth(node int) error {
	p := w.reader.problem
	if stage, ok := w.statedStage(); ok && stage != p.Tree.Stage(node) {
		return w.fault("give a branch a node in every stage, from the root in the first", "node %s is said to be in stage %d, but its ancestors put it in stage %d",
			fault.Quote(p.Tree.Name(node)), p.StageLabel(stage), p.StageLabel(p.Tree.Stage(node)))
	}
	return nil
}

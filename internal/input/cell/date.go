package cell

import (
	"strings"
	"time"
)

// Order tells how to read a date such as 01/02/2030.
type Order int

// The orders of day and month.
const (
	DayFirst Order = iota
	MonthFirst
)

var (
	plainDates = []string{
		"2006-1-2", "2006/1/2", "2006.1.2", "2006-01", "2.1.2006", "2.1.06", "2 Jan 2006", "2 January 2006", "2-Jan-2006", "2-Jan-06",
		"Jan 2, 2006", "January 2, 2006", "Jan 2 2006", "Jan 2006", "January 2006",
	}
	orderedDates = [...][]string{
		DayFirst:   {"2/1/2006", "2-1-2006", "2/1/06"},
		MonthFirst: {"1/2/2006", "1-2-2006", "1/2/06"},
	}
	clocks = []string{"", " 15:04:05", " 15:04", " 3:04:05 PM", " 3:04 PM", "T15:04:05", "T15:04"}
	zones  = []string{"", "Z07:00", "Z07", "Z0700"}
)

// Date reads a date, with or without a time of day and a zone.
func Date(text string, order Order) (time.Time, bool) {
	text = strings.TrimSuffix(text, " UTC")
	for _, dates := range [][]string{plainDates, orderedDates[order]} {
		for _, date := range dates {
			for _, clock := range clocks {
				for _, zone := range zones {
					if t, err := time.Parse(date+clock+zone, text); err == nil {
						return t, true
					}
				}
			}
		}
	}
	return time.Time{}, false
}

// Instant returns the cell for a moment: its date alone if it is midnight in UTC.
func Instant(t time.Time) Cell {
	return Cell{Kind: Text, Text: strings.TrimSuffix(t.UTC().Format("2006-01-02T15:04:05.999999999"), "T00:00:00")}
}

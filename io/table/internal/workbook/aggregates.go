package workbook

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// aggregate is a formula that sums up other rows of its own column, from top to bottom.
type aggregate struct{ row, column, top, bottom int }

// A file has the English names of functions, whatever the language of its author.
const (
	statistic = `(?:SUM|SUMPRODUCT|SUBTOTAL|AGGREGATE|AVERAGE|MEDIAN|MODE|MIN|MAX|COUNT|STDEV|VAR|PERCENTILE|QUARTILE|GEOMEAN|HARMEAN|TRIMMEAN|AVEDEV|` +
		`DEVSQ|SUMSQ|SKEW|KURT|LARGE|SMALL|SLOPE|INTERCEPT|CORREL|PEARSON|RSQ|COVAR|COVARIANCE)(?:A|P|PA|IFS?|\.\w+)?\([^()]*\)`
	// summary is one statistic, a quotient of such, a range, a standard error, or a sum that is written out.
	// A formula that goes on, as MAX(B2:B9)*1.2 does, makes a scenario of its own.
	summary = `(?:` + statistic + `|\(?[A-Z]+\d+(?:\+[A-Z]+\d+){2,}\)?)(?:/` + divisor + `|/SQRT\(` + divisor + `\))?|` + span
	divisor = `(?:\d+|` + statistic + `)`
	span    = `MAX\([^()]*\)-MIN\([^()]*\)`
)

var (
	summaryFormula = regexp.MustCompile(`^\+?(?:` + summary + `|(?:ROUND|IFERROR)\((?:` + summary + `),[^()]*\))$`)
	// reference matches a cell or a range on the same sheet.
	reference = regexp.MustCompile(`[(,+]([A-Z]{1,3})(\d+)(?::([A-Z]{1,3})(\d+))?\b`)
	// tableColumn matches a whole column of an Excel table, as in SUM(Table1[units]).
	tableColumn = regexp.MustCompile(`[(,][\w.]*\[[^@#\[\]]+\]\)`)
	plain       = strings.NewReplacer("$", "", " ", "", "_XLFN.", "", "=", "")
)

// noteAggregate looks at the formula in hand. One that is dragged along a row is written in its first cell alone.
func (m *marks) noteAggregate() {
	row, column := int(m.at.row), int(m.at.column)
	a, ok := m.shared[m.group]
	if m.source != "" {
		a, ok = parseAggregate(m.source, row, column)
	}
	if !ok || a.row != row {
		return
	}
	if m.group != "" {
		m.shared[m.group] = a
	}
	m.aggregates = append(m.aggregates, aggregate{row, column, a.top, a.bottom})
}

func parseAggregate(source string, row, column int) (a aggregate, ok bool) {
	source = plain.Replace(strings.ToUpper(source))
	if !summaryFormula.MatchString(source) {
		return a, false
	}
	if tableColumn.MatchString(source) && !strings.Contains(source, "[#THISROW]") && !strings.Contains(source, "[@") {
		return aggregate{row, column, 1, row - 1}, true
	}
	own, _ := excelize.ColumnNumberToName(column) // It comes from a name.
	a, cells := aggregate{row: row, column: column, top: excelize.TotalRows}, 0
	for _, match := range reference.FindAllStringSubmatch("("+source, -1) {
		if match[3] == "" {
			match[3], match[4] = match[1], match[2]
		}
		top, _ := strconv.Atoi(match[2]) // Too many digits give the largest number.
		bottom, _ := strconv.Atoi(match[4])
		if match[1] == own && match[3] == own && top <= bottom && bottom <= excelize.TotalRows {
			a.top, a.bottom, cells = min(a.top, top), max(a.bottom, bottom), cells+bottom-top+1
		}
	}
	// A row between those that it reads, such as the middle of low and high, is no summary.
	return a, cells > 1 && (row < a.top || row > a.bottom)
}

// Summed returns how many rows of the table a row's formulas sum up, in most of
// these columns or, if there are none, in any. One formula among numbers only fills a gap.
func (s *Sheet) Summed(row int, columns []int) (rows int) {
	formulas := 0
	for _, a := range s.aggregates[row] {
		if len(columns) == 0 || slices.Contains(columns, a.column-1) {
			formulas, rows = formulas+1, max(rows, len(within(s.lines, a.top, a.bottom)))
		}
	}
	if 2*formulas <= len(columns) {
		return 0
	}
	return rows
}

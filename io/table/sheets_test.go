package table_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/phedge/phedge/internal/testkit/trial"
	"github.com/phedge/phedge/io/table"
)

// bothForms saves a table, whose rows are parted by " / ", as CSV and as a workbook.
// A cell such as 435=SUM(B2:B5) is a formula with its value, and then there is no CSV.
func bothForms(t *testing.T, text string) (paths []string) {
	t.Helper()
	folder, book := t.TempDir(), excelize.NewFile()
	for k, line := range strings.Split(text, " / ") {
		fields, _ := csv.NewReader(strings.NewReader(line)).Read() // An empty row has none.
		for column, field := range fields {
			name := must(excelize.CoordinatesToCellName(column+1, k+1))
			value, formula, _ := strings.Cut(field, "=")
			var err error
			if value != "" {
				err = book.SetCellDefault("Sheet1", name, value)
			}
			if err == nil && formula != "" {
				err = book.SetCellFormula("Sheet1", name, formula)
			}
			if err != nil {
				t.Fatal(err)
			}
		}
	}
	paths = []string{filepath.Join(folder, "table.xlsx")}
	if err := book.SaveAs(paths[0]); err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(text, "=") {
		paths = append(paths, save(t, folder, "table.csv", strings.ReplaceAll(text, " / ", "\n")+"\n"))
	}
	return paths
}

const (
	years   = "scenario,demand / 2026,80 / 2027,120 / 2028,95 / 2029,140 / "
	weather = "scenario,demand / dry,80 / usual,120 / wet,95 / storm,140 / "
	// priced has a second column of values, and staged a row for each stage.
	priced = "scenario,demand,price / dry,80,3 / usual,120,5 / wet,95,4.5 / storm,140,7 / "
	staged = "scenario,stage,demand / 1990,2,80 / 1990,3,10 / 1991,2,120 / 1991,3,14 / 1992,2,95 / 1992,3,19 / "
)

// readEither reads both forms of a table for the shop.
func readEither(t *testing.T, text string, check func(scenarios int, warnings string, err error)) {
	t.Helper()
	bind, labels := demand, []int64{1, 2}
	if strings.Contains(text, ",price") {
		bind = append([]table.Binding{{Column: "price", Cost: "buy_2"}}, demand...)
	}
	if strings.Contains(text, "stage,") {
		labels = append(labels, 3)
	}
	for _, path := range bothForms(t, text) {
		p, warnings, err := readShop(t, table.Source{File: path, Bind: bind}, labels...)
		if err != nil {
			check(0, warnings, err)
		} else {
			check(p.Tree.Scenarios(), warnings, nil)
		}
	}
}

func TestTotalsAndStatisticsAreRefused(t *testing.T) {
	for text, row := range map[string]int{
		years + "All,435": 6,
		years + "Total,435 / Average,108.75 / Min,80 / Max,140": 6,
		years + "Total,400":                      6,
		years + "Gesamtergebnis,435":             6,
		years + "合計,435":                         6,
		years + "Jumla,435":                      6,
		years + "Wastani,108.75":                 6,
		years + "mean,109":                       6,
		years + "std,26.575":                     6,
		years + "Median,107.5":                   6,
		years + "σ,26.575":                       6,
		years + "Σ,435":                          6,
		years + "Range,60":                       6,
		years + "n,4":                            6,
		years + "Upana,60=MAX(B2:B5)-MIN(B2:B5)": 6,
		"scenario,demand / Total,400 / 2026,80 / 2027,120 / 2028,95 / 2029,140":      2,
		"scenario,demand / 2026,80 / 2028,95 / Average,108.75 / 2027,120 / 2029,140": 4,
		years + "P90,134":                                         6,
		years + "Chini,80 / Juu,140":                              6,
		years + "Takwimu, / Jumla,435":                            7,
		years + "count,4 / mean,108.75 / 25%,91.25":               6,
		years + "8110,435":                                        6,
		years + "2027.5,108.75":                                   6,
		years + ",435":                                            6,
		years + " / Jumla,435":                                    7,
		weather + "Jumla,435":                                     6,
		weather + "Wastani,108.75":                                6,
		weather + "mean,108.75":                                   6,
		weather + "Mittelwert,108.8":                              6,
		weather + "max,140":                                       6,
		weather + "Sum of all years,435":                          6,
		weather + "Jumla,435 / Wastani,108.75 / Chini,80":         6,
		weather + " / Average,110":                                7,
		weather + "odd,168=MAX(B2:B5)*1.2 / odder,120=MAX(B2:B4)": 7,
		priced + "Jumla,435,4.875":                                6,
		priced + "Jumla,435,":                                     6,
		priced + "Jumla,435,5.17":                                 6,
		staged + "Jumla,2,295 / Jumla,3,43":                       8,
		staged + "mean,2,98.33 / mean,3,14.33":                    8,
		staged + "Total,,338":                                     8,
		"scenario,demand / Jumla,435 / 2026,80 / 2027,120 / 2028,95 / 2029,140":            2,
		"scenario,demand / All,60 / high,30 / low,10 / mid,20":                             2,
		"scenario,demand / dry,80 / storm,140 / Total,315 / wet,95":                        4,
		"scenario,demand / 2026,80 / 2027,125 / Early,205 / 2028,95 / 2029,140 / Late,235": 4,
		"scenario,demand / low,10 / mid,20 / high,30 / Razem,60":                           5,
		"scenario,demand / low,10 / mid,20 / high,30 / Jumla,60=SUM(B2:B4)":                5,
		"scenario,demand / s1,10 / s2,20 / s3,30 / Jumla,60":                               5,
		"year,demand / 2026,10 / 2027,20 / 2028,30 / Jumla,60":                             5,
		",year,demand / 0,2026,10 / 1,2027,20 / 2,2028,30 / 3,,60":                         5,
		"demand / 80 / 120 / 95 / 140 / 435":                                               6,
		"demand / 80 / 120 / 95 / 140 / 108.75":                                            6,
		"demand / 10 / 20 / 30 /  / 60":                                                    6,
		"scenario,demand / x1,1.23 / x2,4.56 / x3,7.89 / x4,2.22 / Jumla,15.91":            6,
		"scenario,probability,demand / low,0.5,10 / high,0.5,25 / Total,1,35":              4,
		"scenario,probability,demand / low,0.5,10 / high,0.5,25 / mean,,17.5 / max,,25":    4,
	} {
		t.Run(text, func(t *testing.T) {
			readEither(t, text, func(_ int, _ string, err error) {
				trial.CheckFault(t, err, "total or statistic")
				if err != nil && !strings.Contains(err.Error(), fmt.Sprintf(":%d:", row)) && !strings.Contains(err.Error(), fmt.Sprintf("row %d:", row)) {
					t.Errorf("%v, but it is row %d", err, row)
				}
			})
		})
	}
}

func TestScenariosThatResembleStatisticsAreRead(t *testing.T) {
	for _, text := range []string{
		"scenario,demand / low,10 / mid,20 / high,30",
		"scenario,demand / high,30 / mid,20 / low,10",
		"scenario,demand / low,80 / high,125 / mid,102.5",
		"scenario,demand / low,80 / high,120 / mid,100=AVERAGE(B2:B3)",
		"scenario,demand / low,80 / mean,100 / high,120",
		"scenario,demand / mean,100 / low,80 / high,120",
		"scenario,demand / min,10 / mean,20 / max,30",
		"scenario,demand / low,10 / mid,20 /  / high,30",
		"scenario,demand / low,10 / mid,20 / high,30 / extreme,60",
		"scenario,demand / lowest,73 / low,88 / high,112 / highest,127 / base,100",
		"scenario,demand / none,0 / half,50 / all,100",
		"scenario,demand / P10,10 / P50,20 / P90,30",
		"scenario,demand / a,1 / b,2 / c,3 / d,6",
		"scenario,demand / base,100 / s1,70 / s2,110 / s3,120",
		"scenario,demand / s1,80 / s2,120 / base,100",
		"demand / 10 / 20 / 30",
		"demand / 1 / 2 / 3 / 6",
		"demand / 5 / 5 / 5 / 5",
		"demand / 0 / 0 / 0 / 10 / 10",
		"sector,demand / Total,80 / Total,120 / Total,95",
		"scenario,demand,price / north,10,0 / south,0,7 / both,10,7",
		years + "2030,108.75=AVERAGE(B2:B5)",
		years + "stress,168=MAX(B2:B5)*1.2",
		weather + "mean,100",
		"scenario,demand / lowest,73 / low,88 / mean,100 / high,112 / highest,127",
		years + " / stress,200",
		years + "max drought,200",
		"scenario,demand / e,7 / s,9 / w,2 / n,3",
		weather + "total loss,0",
		weather + "flood,140",
		priced + "calm,108.75=AVERAGE(B2:B5),2",
		// This is the remedy of the refusal.
		"scenario,probability,demand / 2026,.2,80 / 2027,.2,120 / 2028,.2,95 / 2029,.2,140 / mean,.2,108.75",
		"scenario,probability,demand / a,.5,1 / b,.5,2 / c,0,4 / d,0,3",
		"scenario,probability,demand / a,.25,1 / b,.25,2 / c,0,4 / Total,.5,7",
	} {
		t.Run(text, func(t *testing.T) {
			readEither(t, text, func(scenarios int, warnings string, err error) {
				if want := strings.Count(strings.ReplaceAll(text, " /  / ", " / "), " / "); err != nil || scenarios != want || warnings != "" {
					t.Errorf("got %d scenarios, %v and %q, want %d", scenarios, err, warnings, want)
				}
			})
		})
	}
}

func TestDoubtfulRowsAreReadWithAWarning(t *testing.T) {
	for _, text := range []string{
		"scenario,demand / low,80 / high,120 / mean,100",
		"scenario,demand / dry,80 / usual,120 / wet,100 / Jumla,300",
		years + "2030,435",
		years + "Juu,140",
		years + "mean,100",
		years + "Avg last 3 years,118.3",
		years + "Std. error,13.29",
		years + "CV,0.244",
		years + "Total 2026-2029,400",
		weather + "Total 2026-2029,400",
		"scenario,demand / Total,400 / dry,80 / usual,120 / wet,95 / storm,140",
		"scenario,demand / dry,80 / frost,95 / mean,108.75 / storm,140 / wet,120",
	} {
		readEither(t, text, func(scenarios int, warnings string, err error) {
			if err != nil || scenarios != strings.Count(text, " / ") || !strings.Contains(warnings, "read as a scenario, though") {
				t.Errorf("%s: got %d scenarios, %v and %q", text, scenarios, err, warnings)
			}
		})
	}
}

// TestRandomTablesWithAndWithoutTotals draws tables of every size, roundness and kind of label.
func TestRandomTablesWithAndWithoutTotals(t *testing.T) {
	const tables = 250
	random, folder := rand.New(rand.NewPCG(1, 2)), t.TempDir()
	for range tables {
		rows, perUnit, kind := 4+random.IntN(1<<random.IntN(8)), math.Pow10(random.IntN(4)-1), random.IntN(3)
		text, total := "name,demand\n", 0.0
		for k := range rows {
			value := math.Round(perUnit*(200+random.Float64()*800)) / perUnit
			name := []string{strconv.Itoa(1990 + k), fmt.Sprint("s", k), strings.Repeat("la", k+1)}[kind]
			text, total = text+fmt.Sprintf("%s,%v\n", name, value), total+value
		}
		src := table.Source{File: save(t, folder, "t.csv", text), Bind: demand, Columns: table.Columns{Scenario: []string{"", "name"}[random.IntN(2)]}}
		if _, warnings, err := readShop(t, src, 1, 2); err != nil || warnings != "" {
			t.Errorf("%v %s:\n%s", err, warnings, text)
		}
		for _, last := range []string{fmt.Sprint("Jumla,", total), fmt.Sprintf("Moyenne,%.2f", total/float64(rows))} {
			save(t, folder, "t.csv", text+last)
			if _, warnings, err := readShop(t, src, 1, 2); err == nil && warnings == "" {
				t.Errorf("%s passes below\n%s", last, text)
			}
		}
	}
}

func TestHeadersOfSeveralRows(t *testing.T) {
	both := func(demand, price string) []table.Binding {
		return []table.Binding{{Column: demand, RHS: "need_2"}, {Column: price, Cost: "buy_2"}}
	}
	for _, c := range []struct {
		head    string
		bind    []table.Binding
		refusal string
	}{
		{head: "scenario,demand, / ,units,price", bind: both("units", "price")},
		{head: "Outlook /  / scenario,demand, / ,units,price", bind: both("demand_units", "price")},
		{head: "scenario,demand,demand / scenario,units,price", bind: both("Demand units", "demand price")},
		{head: ",demand,price / scenario,north,north", bind: both("demand_north", "price_north")},
		{head: ",demand,demand / ,units,price / scenario,,", bind: both("units", "price")},
		{head: ",demand,demand /  / ,units,price /  / scenario,, / ", bind: both("units", "price")},
		{head: "kind,demand,price / region,north,north / scenario,,", bind: both("demand north", "price north")},
		{head: "scenario,need,buy / ,2,2", bind: both("need", "buy"), refusal: `"scenario" is empty`},
		{head: "scenario,units,price / ,MWh,€ per MWh", bind: both("units", "price")},
		{head: "scenario,units,price / [-],[MWh],(EUR)", bind: both("units", "price")},
		{head: "scenario,demand, / ,units,price / ,t,EUR", bind: both("units", "price")},
		{head: "Probability / scenario,units,price", bind: both("units", "price")},
		{head: "stage,last,one / scenario,units,price", bind: both("units", "price")},
		{head: "scenario,units,price / c,n/a,n/a", bind: both("units", "price"), refusal: "not a number"},
		{head: ",demand,price / scenario,north,north", bind: both("north", "north"), refusal: "by both of its headings"},
		{head: "scenario,demand, / ,low,high", bind: both("demand", "demand"), refusal: "table."},
	} {
		for _, path := range bothForms(t, c.head+" / a,80,3 / b,120,5") {
			t.Run(c.head, func(t *testing.T) {
				p, warnings, err := readShop(t, table.Source{File: path, Bind: c.bind}, 1, 2)
				if c.refusal != "" {
					trial.CheckFault(t, err, c.refusal)
					return
				}
				checkOutline(t, p, err, "root<-1 1 [], a<0 0.5 [80 3], b<0 0.5 [120 5]")
				if warnings != "" {
					t.Error(warnings)
				}
			})
		}
	}
	// pandas writes the names of its levels, and that of its index, which no config need mention.
	for _, path := range bothForms(t, "kind,demand,price / region,north,north / year,, / 2026,80,3 / 2027,120,5") {
		p, _, err := readShop(t, table.Source{File: path, Bind: both("demand north", "price north")}, 1, 2)
		checkOutline(t, p, err, "root<-1 1 [], 1<0 0.5 [80 3], 2<0 0.5 [120 5]")
	}
	for _, path := range bothForms(t, "scenario,demand, / ,2,3 / a,80,3 / b,120,5") {
		p, _, err := readShop(t, table.Source{File: path, Bind: []table.Binding{{Column: "demand_{stage}", RHS: "need_{stage}"}}}, 1, 2, 3)
		checkOutline(t, p, err, "root<-1 1 [], a@2<0 0.5 [80], b@2<0 0.5 [120], a<1 1 [3], b<2 1 [5]")
	}
}

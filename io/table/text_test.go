package table_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/testkit/trial"
	"github.com/phedge/phedge/io/table"
)

const cleanText = "scenario,probability,peak_demand\nsec,0.25,1234.5\nété,0.75,-2000\n"

var peak = []table.Binding{{Column: "peak_demand", RHS: "need_2"}}

func textForms(t testing.TB) map[string]string {
	edit := func(pairs ...string) string { return trial.Edit(t, cleanText, pairs...) }
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	if _, err := w.Write([]byte(cleanText)); errors.Join(err, w.Close()) != nil {
		t.Fatal(err)
	}
	return map[string]string{
		"byte-order mark":      "\uFEFF" + cleanText,
		"UTF-16 with tabs":     must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(edit(",", "\t"))),
		"UTF-16 big-endian":    must(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(cleanText)),
		"Windows-1252":         must(charmap.Windows1252.NewEncoder().String(cleanText)),
		"gzip":                 zipped.String(),
		"CRLF":                 edit("\n", "\r\n"),
		"CR":                   edit("\n", "\r"),
		"no final newline":     strings.TrimSpace(cleanText),
		"bars":                 edit(",", "|"),
		"semicolons":           edit(",", ";"),
		"decimal commas":       edit(",", ";", ".", ","),
		"quoted commas":        edit("0.25", `"0,25"`, "0.75", `"0,75"`, "1234.5", `"1234,5"`),
		"thousands":            edit("1234.5", `"1,234.5"`, "2000", "2,000\"", "-", `"-`),
		"German thousands":     edit(",", ";", ".", ",", "1234", "1.234", "2000", "2.000"),
		"French thousands":     edit(",", ";", ".", ",", "1234", "1\u202f234", "2000", "2 000"),
		"Swiss thousands":      edit("1234", "1'234"),
		"evidence comes later": "scenario;peak_demand;probability\nété;-2.000;75%\nsec;1.234,5;25%\n",
		"per cents":            edit("0.25", "25%", "0.75", "75.0 %"),
		"money":                edit("1234.5", "$1234.50", "-2000", "(2000 €)"),
		"exponents":            edit("1234.5", "+1.2345E+03", "-2000", "−2e3"),
		"header in capitals":   edit("scenario,probability,peak_demand", "SCENARIO, Probability ,Peak Demand"),
		"padded":               edit(",", " , "),
		"all quoted":           `"` + strings.TrimSuffix(edit(",", `", "`, "\n", "\"\n\""), `"`),
		"title":                "Demand, by scenario; 2030\nScenario,,\n\n" + cleanText,
		"sep line":             "sep=;\n" + edit(",", ";"),
		"comments":             "# made today\n" + edit("été", "# the hot one\nété"),
		"empty rows":           edit("\n", "\n\n,,\n  \n"),
		"trailing delimiters":  edit("\n", ",,\n"),
		"repeated header":      edit("été", "scenario,probability,peak_demand\nété"),
		"index column":         edit("scenario", ",scenario", "sec", "0,sec", "été", "1,été"),
		"notes":                edit("demand", "demand,note", "1234.5", `1234.5,6" of rain`, "2000", "2000,\"a, \"\"b\"\"\nc\""),
	}
}

func TestFormsOfText(t *testing.T) {
	for name, text := range textForms(t) {
		t.Run(name, func(t *testing.T) {
			p, warnings, err := readText(t, text, peak, 1, 2)
			checkOutline(t, p, err, "root<-1 1 [], sec<0 0.25 [1234.5], été<0 0.75 [-2000]")
			if warnings != "" {
				t.Error(warnings)
			}
		})
	}
}

func TestAmbiguousNumbers(t *testing.T) {
	for _, c := range []struct {
		text                   string
		decimal                table.Decimal
		want, warning, refusal string
	}{
		{text: "scenario,demand / a,1.234", want: "1.234"},
		{text: "scenario\tdemand / a\t1.234", want: "1.234", warning: "scenarios.decimal"},
		{text: "scenario;demand / a;1.234", refusal: "scenarios.decimal"},
		{text: "scenario;demand / a;1,234", refusal: "scenarios.decimal"},
		{text: `scenario,demand / a,"1,234"`, refusal: "ambiguous"},
		{text: "demand / 1,234", refusal: "ambiguous"},
		{text: "scenario;demand / a;1,234", decimal: table.DecimalPoint, want: "1234"},
		{text: "scenario;demand / a;1,234", decimal: table.DecimalComma, want: "1.234"},
		{text: "scenario;demand / a;0,234", want: "0.234"},
		{text: "scenario;demand / a;1,5", decimal: table.DecimalPoint, refusal: "going by `scenarios.decimal`"},
		{text: "scenario;demand / a;1,5 / b;2.5", refusal: `:3: column "demand" holds "2.5", but the decimal mark is ',', going by "1,5"`},
		{text: "scenario;demand / a;1.2.2030", refusal: "not a number"},
	} {
		p, warnings, err := readShop(t, table.Source{File: save(t, t.TempDir(), "t.csv", lines(c.text)), Bind: demand, Decimal: c.decimal}, 1, 2)
		if c.refusal != "" {
			trial.CheckFault(t, err, c.refusal)
			continue
		}
		checkOutline(t, p, err, "root<-1 1 [], a<0 1 ["+c.want+"]")
		if !strings.Contains(warnings, c.warning) || (warnings == "") != (c.warning == "") {
			t.Errorf("%s: got the warnings %q", c.text, warnings)
		}
	}
}

// FuzzRead gives any bytes as a table. The outcome is a valid problem or a fault.
func FuzzRead(f *testing.F) {
	for _, text := range textForms(f) {
		f.Add([]byte(strings.ReplaceAll(text, "peak_", "")), uint8(0))
	}
	f.Add([]byte(lines(nodesHead+"r,,1, / a,r,.5,1 / b,r,.5,2 / a1,a,1,3")), uint8(1))
	f.Add([]byte(lines(pathsHead+"a,1,5 / a,2,6 / a,3,7 / b,1,5 / b,2,6 / b,3,8")), uint8(1))
	f.Add([]byte(lines(pathsHead+"a,2030-01-01,5 / a,1/2/2031,6")), uint8(0))
	f.Add([]byte(lines(listHead+"a,upper,,buy_2,inf / b,coefficient,need_1,buy_2,2 / b,rhs,need_1,,3")), uint8(2))
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, content []byte, choice uint8) {
		src := table.Source{File: save(t, folder, "table", string(content))}
		if choice&2 == 0 {
			src.Bind = demand
		}
		_, _, err := readShop(t, src, labels[:2+choice&1]...)
		if input, ok := errors.AsType[*fault.Input](err); err != nil && (!ok || input.File == "" || input.Remedy == "") {
			t.Fatalf("%v is not a fault with a file and a remedy", err)
		}
	})
}

// Package report writes report.html: one page with no script and no link, of a
// size that does not grow with the problem.
package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"slices"
	"time"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/scenario"
)

// The template escapes every name for the place where it stands.
//
//go:embed page.html
var layout string

type page struct {
	Format                                       int
	Title, Circumstances, Verdict, Class, Reason string
	Date                                         string
	Notes                                        []string
	Warnings                                     []results.Warning
	Facts                                        []fact
	Sections                                     []section
}

type section struct {
	Title, Text string
	// Small charts stand three abreast, and the others and the tables two.
	Small, Charts []*chart
	Tables        []*table
	Facts         []fact
	// Half makes the section share its line with the next.
	Half bool
}

// Heading is what a report says of a run beyond its summary.
type Heading struct {
	Title string
	// Date is when the run ended.
	Date time.Time
	Risk scenario.Risk
	// Origin is nil unless the tree was built from other scenarios.
	Origin *Origin
	// LastWork is what the solve was doing when it ended.
	LastWork decomposition.Technique
}

// Write writes the report of a run. The plan is nil if the run found none.
func Write(w io.Writer, h Heading, s *results.Summary, history []decomposition.Progress, plan *Plan) error {
	t, err := template.New("page").Parse(layout)
	if err != nil {
		return err
	}
	p := page{Format: results.Format, Title: label(h.Title), Circumstances: circumstances(s, h.LastWork), Reason: s.Reason, Notes: s.Notes, Warnings: s.Warnings, Facts: facts(s, h.Risk)}
	if !h.Date.IsZero() {
		p.Date = h.Date.Format("2006-01-02 15:04 MST")
	}
	p.Verdict, p.Class = verdict(s)
	if len(s.Warnings) > 0 && p.Class == "good" {
		p.Class = "doubtful"
	}
	progress := section{Title: "Convergence", Charts: progressCharts(history)}
	if n := len(history); n > 1 && history[n-1].CutRounds > 0 {
		progress.Text = fmt.Sprintf("Of the iterations, %s were rounds of Benders cuts. Only the method's own steps have residuals.", count(history[n-1].CutRounds))
	}
	switch {
	case plan == nil:
		p.Sections = []section{progress}
	case s.Blocks != nil:
		p.Sections = plan.blockSections(s, progress)
	default:
		p.Sections = plan.treeSections(s, h.Risk, progress)
	}
	if h.Origin != nil {
		p.Sections = slices.Insert(p.Sections, len(p.Sections)-1, h.Origin.section())
	}
	for k := range p.Sections {
		p.Sections[k].Tables = slices.DeleteFunc(p.Sections[k].Tables, func(t *table) bool { return t == nil })
	}
	p.Sections = slices.DeleteFunc(p.Sections, func(s section) bool { return len(s.Small)+len(s.Charts)+len(s.Tables) == 0 })
	return t.Execute(w, p)
}

// sharpGap is the gap up to which prices are good to about four digits: their error
// may be as large as the gap's square root.
const sharpGap = 1e-8

// priceMeaning explains shadow prices, and marks them as rough where they are.
func priceMeaning(s *results.Summary) string {
	const meaning = "A shadow price is the change in the objective for one more unit on the row's right-hand side."
	switch {
	case s.IntegersFixed:
		return meaning + " These prices hold with the integer variables fixed at the plan's values."
	case s.Gap == nil:
		return meaning + " These prices are rough: no pair of bounds backs them."
	case *s.Gap > sharpGap:
		return meaning + " These prices are rough: the gap fixes the objective, not each price. For exact ones, run with a tolerance of 1e-9."
	}
	return meaning
}

func (plan *Plan) treeSections(s *results.Summary, risk scenario.Risk, progress section) []section {
	first := section{Title: "First-stage decisions", Half: true, Tables: []*table{plan.decisions.show("", "Variable", "largest", 6, meanColumn("Value"))}}
	columns := []column{placeColumn("Stage"), meanColumn("Mean price")}
	prices := section{Title: "Prices of the scarcest rows", Text: priceMeaning(s)}
	if slices.ContainsFunc(plan.prices.entries, func(e entry) bool { return !e.equation }) {
		columns, prices.Text = append(columns, bindingColumn()), prices.Text+" An inequality binds with the probability shown."
	}
	if len(plan.stages) == 0 {
		first.Title, prices.Text, prices.Half, columns = "Decisions", priceMeaning(s), true, []column{meanColumn("Price")}
	}
	prices.Tables = []*table{
		plan.prices.show("", "Row", "dearest", 5, columns...),
		plan.coupling.show("Rows that hold in expectation", "Row", "dearest", 5, meanColumn("Price")),
	}
	outcome := section{Title: "Distribution of " + totalName(s), Half: true}
	if t := plan.totals; t != nil {
		outcome.Charts = []*chart{t.histogram(totalName(s), s.CVaR, cvarName(risk))}
		outcome.Facts = []fact{{"Least", number(t.least, 5)}}
		for k, level := range quantileLevels {
			outcome.Facts = append(outcome.Facts, fact{percent(level, 2) + " quantile", number(t.quantiles[k], 5)})
		}
		outcome.Facts = append(outcome.Facts, fact{"Greatest", number(t.greatest, 5)})
	}
	later := plan.laterStages()
	if len(plan.stages) == 1 {
		later.Half, prices.Half = true, true
	}
	return []section{first, outcome, later, prices, progress}
}

func (plan *Plan) laterStages() section {
	later := section{Title: "Decisions across the tree"}
	for _, s := range plan.series {
		later.Small = append(later.Small, s.fan())
	}
	if len(later.Small) > 0 {
		later.Text = "The line is the mean, the dark band holds the middle 80\u202f% of the probability, and the light one every node. "
	}
	later.Text += "In a table, the bar is the mean and the line the range over the stage's nodes."
	if plan.omittedStages > 0 {
		later.Text += fmt.Sprintf(" The tables leave out %s.", counted(plan.omittedStages, "stage"))
	}
	for _, stage := range plan.stages {
		title := fmt.Sprintf("Stage %d, %s", stage.label, counted(stage.nodes, "node"))
		later.Tables = append(later.Tables, stage.show(title, "Variable", "most varying", 4, rangeColumns()...))
	}
	return later
}

func (plan *Plan) blockSections(s *results.Summary, progress section) []section {
	block := placeColumn("Block")
	return []section{
		{Title: "Prices of the scarcest linking rows", Half: true, Text: priceMeaning(s), Tables: []*table{plan.coupling.show("", "Row", "dearest", 5, meanColumn("Price"))}},
		{Title: "Distribution of " + totalName(s) + " over the blocks", Half: true, Tables: []*table{plan.blocks.show("", "Variables", "largest", 6, block, meanColumn("Total"))}},
		{Title: "Decisions", Half: true, Tables: []*table{plan.decisions.show("", "Variable", "largest", 6, block, meanColumn("Value"))}},
		{Title: "Prices of the blocks' own rows", Half: true, Tables: []*table{plan.prices.show("", "Row", "dearest", 5, block, meanColumn("Price"))}},
		progress,
	}
}

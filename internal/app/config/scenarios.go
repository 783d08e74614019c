package config

import (
	"slices"
	"strings"

	"github.com/phedge/phedge/io/table"
)

var decimals = []table.Decimal{table.DetectDecimal, table.DecimalPoint, table.DecimalComma}

// source is the rule for the key scenarios.
func source(t *table.Source, models *string, independent *bool) rule {
	return object(
		key{"file", path(&t.File), "A Parquet, CSV or .xlsx file, a glob, or a folder of parts. With models, the table of probabilities."},
		key{"models", path(models), "Instead of model and bind: a folder or glob of LP or MPS files, one whole model for each scenario."},
		key{"sheet", text(&t.Sheet), "The sheet of an .xlsx table. The default is the only one."},
		key{"columns", object(
			key{"scenario", text(&t.Columns.Scenario), "The column of scenario identifiers."},
			key{"probability", text(&t.Columns.Probability), "The column of probabilities."},
			key{"stage", text(&t.Columns.Stage), "The column of stage labels."},
			key{"node", text(&t.Columns.Node), "The column of node identifiers."},
			key{"parent", text(&t.Columns.Parent), "The column of each node's parent."},
		), "The table's own names for the columns that give the tree."},
		key{"decimal", choice(&t.Decimal, decimals), "The decimal mark of numbers in text. By default the numbers tell, and a file that could be read either way is refused."},
		key{"independent", boolean(independent), "For paths: each stage's outcomes are those of all paths in that stage, whatever came before."},
		key{"bind", list(&t.Bind, "a list of entries such as `- {column: demand, rhs: supply}`", binding),
			"Each entry copies a column into one place in the model. In the names, {stage} is the row's stage label and {name} its value in column name."},
	)
}

func binding(b *table.Binding) rule {
	return object(
		key{"column", text(&b.Column), "The column to copy. A {name} in it matches part of a header, so that one entry binds many columns."},
		key{"scale", number(&b.Scale, "a number", schema{}), "A factor on the column's values."},
		key{"add", boolean(&b.Add), "Add the value to the model's number instead of replacing it."},
		key{"missing", missing(b), "The value where the table has a blank or no row: a number, or model to keep the model's without a warning."},
		key{"row", text(&b.Row), "With variable: the row of a coefficient."},
		key{"variable", text(&b.Variable), "With row: the variable of a coefficient."},
		key{"rhs", text(&b.RHS), "The row whose right-hand side is set."},
		key{"cost", text(&b.Cost), "The variable whose cost is set."},
		key{"lower", text(&b.Lower), "The variable whose lower bound is set."},
		key{"upper", text(&b.Upper), "The variable whose upper bound is set."},
	).needing("column").then(func(v value) error { return checkBinding(b, v) })
}

func missing(b *table.Binding) rule {
	described := schema{AnyOf: []schema{{Type: "number"}, {Type: "string", Enum: []string{"model"}}}}
	return scalar("a number, or model to keep the model's value", described, func(text string) bool {
		value, ok := parseNumber(text)
		if b.KeepModel = strings.EqualFold(text, "model"); ok {
			b.Missing = &value
		}
		return ok || b.KeepModel
	})
}

// checkBinding checks that an entry of bind names a column and just one place.
func checkBinding(b *table.Binding, v value) error {
	if err := v.needs("column"); err != nil {
		return err
	}
	if _, given := v.given[v.key+".scale"]; given && b.Scale == 0 {
		return v.fault("a scale of 0 would erase the column", "give another, or leave it out for 1")
	}
	places := slices.DeleteFunc([]string{b.Row + b.Variable, b.RHS, b.Cost, b.Lower, b.Upper}, func(name string) bool { return name == "" })
	const remedy = "give either `row` and `variable`, or one of `rhs`, `cost`, `lower` and `upper`"
	switch {
	case len(places) == 0:
		return v.fault("the entry names no place in the model", remedy)
	case len(places) > 1:
		return v.fault("the entry names more than one place in the model", remedy+", and repeat the entry for each place")
	case (b.Row == "") != (b.Variable == ""):
		return v.fault("a coefficient needs both a row and a variable", remedy)
	}
	return nil
}

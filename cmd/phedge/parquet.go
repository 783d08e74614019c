package main

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/internal/app/pattern"
	"github.com/phedge/phedge/io/mps"
	"github.com/phedge/phedge/io/table"
	"github.com/phedge/phedge/scenario"
)

func (p *process) convertToParquet(ctx context.Context, r *request, problem *load.Problem, c conversion) error {
	if err := problem.Validate(r.Config); err != nil {
		return err
	}
	// A config has no way to say a literal *, so where one would match other
	// names too, the names lose theirs.
	derived, exact := nameForFiles(problem.Problem, "*")
	if !exact {
		derived, _ = nameForFiles(problem.Problem, "_")
	}
	path := filepath.Join(c.path, "config.yaml")
	err := publish(ctx, r,
		streamed(ctx, filepath.Join(c.path, derived.Model), func(w io.Writer) error { return mps.Write(w, problem.Model) }),
		product{filepath.Join(c.path, derived.Table), func(draft string) error { return table.Write(draft, problem.Problem) }},
		streamed(ctx, path, func(w io.Writer) error { return r.WriteDerived(w, derived) }),
	)
	if err == nil {
		_, err = fmt.Fprintf(p.stdout, "Wrote %s with %s and %s: %s.\n", path, derived.Model, derived.Table, shape(r, problem))
	}
	return err
}

// nameForFiles gives the model the names that an MPS file can hold, with star in
// place of each *. It reports whether the patterns select just what they should.
func nameForFiles(p *scenario.Problem, star string) (d config.Derived, exact bool) {
	m := p.Model
	for j := range m.Variables {
		m.Variables[j].Name = strings.ReplaceAll(m.Variables[j].Name, "*", star)
	}
	for _, i := range p.Expected {
		m.Rows[i].Name = strings.ReplaceAll(m.Rows[i].Name, "*", star)
	}
	variables, rows := mps.Names(m)
	for j, name := range variables {
		m.Variables[j].Name = name
	}
	for i, name := range rows {
		m.Rows[i].Name = name
	}
	d = config.Derived{Model: "model.mps", Table: "scenarios.parquet", Stages: make([][]string, p.Tree.Stages())}
	for j, stage := range p.Stages {
		d.Stages[stage] = append(d.Stages[stage], variables[j])
	}
	if last := &d.Stages[len(d.Stages)-1]; len(*last) > 0 {
		*last = []string{"*"}
	}
	for _, i := range p.Expected {
		d.Expected = append(d.Expected, rows[i])
	}
	stages, _ := pattern.Stages(m, d.Stages) // On failure there are none, which differs.
	expected, _ := pattern.Rows(m, d.Expected)
	return d, slices.Equal(stages, p.Stages) && slices.Equal(expected, p.Expected)
}

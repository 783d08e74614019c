package app

import (
	"compress/gzip"
	"context"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/internal/app/pattern"
	"github.com/phedge/phedge/internal/input/memory"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/io/mps"
	"github.com/phedge/phedge/io/table"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// The files that [Process.ConvertToParquet] writes.
const (
	ConfigFile = "config.yaml"
	ModelFile  = "model.mps"
	TableFile  = "scenarios.parquet"
)

// ConvertToMPS writes the extensive form, gzipped if the path ends in .gz, and returns it.
func (p *Process) ConvertToMPS(ctx context.Context, c *config.Config, path string, asMinimum bool) (*model.Model, error) {
	problem, err := p.load(ctx, c, parallel.Alone{}, p.fits(memory.WriteExtensive), (*load.Problem).Validate)
	if err != nil {
		return nil, err
	}
	m, err := abandonable(ctx, func() (*model.Model, error) { return problem.Extensive(), nil })
	if err != nil {
		return nil, err
	}
	write := mps.Write
	if asMinimum {
		write = mps.WriteMinimum
	}
	return m, publish(ctx, c, streamed(ctx, path, func(w io.Writer) error {
		if !strings.HasSuffix(path, ".gz") {
			return write(w, m)
		}
		zipped := gzip.NewWriter(w)
		return errors.Join(write(zipped, m), zipped.Close())
	}))
}

// ConvertToParquet writes a model, a scenario table and a config that runs them into a folder.
func (p *Process) ConvertToParquet(ctx context.Context, c *config.Config, folder string) (*load.Problem, error) {
	if !c.Stochastic() {
		return nil, c.Fault("", "there are no scenarios to write as a table", "use --to mps")
	}
	problem, err := p.load(ctx, c, parallel.Alone{}, (*load.Problem).Validate)
	if err != nil {
		return nil, err
	}
	// A config has no way to say a literal *, so where one would match other
	// names too, the names lose theirs.
	stated := problem.Stated()
	derived, exact := nameForFiles(stated, "*")
	if !exact {
		derived, _ = nameForFiles(stated, "_")
	}
	return problem, publish(ctx, c,
		streamed(ctx, filepath.Join(folder, ModelFile), func(w io.Writer) error { return mps.Write(w, stated.Model) }),
		product{filepath.Join(folder, TableFile), func(draft string) error { return table.Write(draft, stated) }},
		streamed(ctx, filepath.Join(folder, ConfigFile), func(w io.Writer) error { return c.WriteDerived(w, derived) }),
	)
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
	d = config.Derived{Model: ModelFile, Table: TableFile, Stages: make([][]string, p.Tree.Stages())}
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

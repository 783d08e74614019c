package load

import (
	"context"

	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/pattern"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/io/table"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// readScenarios returns the problem that a config's table makes of a model.
func readScenarios(ctx context.Context, c *config.Config, m *model.Model, among parallel.Communicator, warn func(string)) (*scenario.Problem, error) {
	stages, labels, err := assignStages(c, m)
	if err != nil {
		return nil, err
	}
	source := c.Scenarios
	source.Warn = warn
	if source.Expected, err = expectedRows(c, m); err != nil {
		return nil, err
	}
	// Any node may be drawn into this process's share of a sample, so then it keeps them all.
	if !c.Has("sample") {
		private.Set(&source, among)
	}
	p, err := table.Read(ctx, m, stages, labels, source)
	if err != nil || !c.Has("sample") {
		return p, c.Locate("scenarios", err)
	}
	p, err = p.Sampled(c.Sample)
	return p, c.Locate("sample", err)
}

func assignStages(c *config.Config, m *model.Model) (stages []int, labels []int64, err error) {
	if c.Has("stage_pattern") {
		stages, labels, err = pattern.StagesByNumber(m, c.StagePattern)
		return stages, labels, c.Locate("stage_pattern", err)
	}
	for k := range c.Stages {
		labels = append(labels, int64(k+1))
	}
	stages, err = pattern.Stages(m, c.Stages)
	return stages, labels, c.Locate("stages", err)
}

func expectedRows(c *config.Config, m *model.Model) ([]int, error) {
	if !c.Has("expected") {
		return nil, nil
	}
	rows, err := pattern.Rows(m, c.Expected)
	return rows, c.Locate("expected", err)
}

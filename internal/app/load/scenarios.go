package load

import (
	"cmp"
	"context"

	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/late"
	"github.com/phedge/phedge/internal/app/pattern"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/io/table"
	"github.com/phedge/phedge/model"
)

// readTable makes the problem of a model and a config's table.
func (p *Problem) readTable(ctx context.Context, c *config.Config, m *model.Model) error {
	stages, labels, err := assignStages(c, m)
	if err != nil {
		return err
	}
	source := c.Scenarios
	if source.Expected, err = expectedRows(c, m); err != nil {
		return err
	}
	private.Set(&source, &p.session)
	if p.stated, err = table.Read(ctx, m, stages, labels, source); err != nil {
		return c.Locate("scenarios", err)
	}
	p.restate(c)
	return nil
}

// restate turns the stated problem into the one to solve.
func (p *Problem) restate(c *config.Config) {
	if caution := late.Caution(p.stated, p.session.Late); caution != "" {
		p.warn(warning.LateData, cmp.Or(c.Models, c.Scenarios.File)+": "+caution)
	}
	p.Problem = late.Restate(p.stated, p.session.Late)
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

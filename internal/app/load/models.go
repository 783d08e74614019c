package load

import (
	"cmp"
	"context"
	"runtime"

	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/modelset"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/input/intake"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/io/table"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// ModelFiles lists the files that `scenarios.models` came to, which lie below Root.
type ModelFiles struct {
	Root  string
	Paths []string
	// Reread tells that versions up to 0.2 made another problem of them.
	Reread bool
}

// readModels makes the problem of a model file for each scenario.
func (p *Problem) readModels(ctx context.Context, c *config.Config) error {
	set, err := modelset.Read(ctx, c.Models, cmp.Or(c.Settings.Workers, runtime.GOMAXPROCS(0)), readModelFile, p.warn)
	if err != nil {
		return c.Locate("scenarios.models", err)
	}
	p.Models, p.stated = &ModelFiles{Root: set.Root, Paths: set.Files}, new(scenario.Problem)
	if err := p.admit(set.Model, set.Files[0]); err != nil {
		return err
	}
	if p.stated.Expected, err = expectedRows(c, set.Model); err != nil {
		return err
	}
	arrange := p.arrangeByConfig
	if set.HasTree() {
		arrange = p.arrangeByFiles
	}
	weights, err := arrange(ctx, set)
	if err == nil {
		err = set.Problem(p.stated, weights, &p.session)
	}
	if err != nil {
		return c.Locate("scenarios.models", err)
	}
	p.Models.Reread = set.Reread
	p.restate(c)
	return nil
}

// arrangeByFiles sets the stages, and returns the probabilities, as mpi-sppy's files give them.
func (p *Problem) arrangeByFiles(_ context.Context, set *modelset.Set) (weights []float64, err error) {
	for _, key := range []string{"stages", "stage_pattern", "scenarios.file"} {
		if p.Config.Has(key) {
			return nil, p.Config.Fault(key, "the files NAME_nonants.json give the stages and the probabilities", "remove the key, or those files")
		}
	}
	if p.stated.Stages, p.stated.StageLabels, err = set.ListedStages(); err != nil {
		return nil, err
	}
	return set.ListedWeights()
}

// arrangeByConfig is arrangeByFiles for a plain folder.
func (p *Problem) arrangeByConfig(ctx context.Context, set *modelset.Set) (weights []float64, err error) {
	c := p.Config
	if !c.Has("stages") && !c.Has("stage_pattern") {
		return nil, c.Fault("scenarios.models", "the variables have no stages", "add `stages` or `stage_pattern` to say what is decided when, or put mpi-sppy's NAME_nonants.json beside each model")
	}
	if p.stated.Stages, p.stated.StageLabels, err = assignStages(c, set.Outline()); err != nil {
		return nil, err
	}
	if !c.Has("scenarios.file") {
		set.WarnOfUnusedWeights()
		return nil, nil
	}
	given, err := p.readProbabilities(ctx, c.Scenarios)
	if err != nil {
		return nil, c.Locate("scenarios.file", err)
	}
	return set.Weights(c.Scenarios.File, given)
}

// readProbabilities reads a table of scenarios and probabilities. It is a fan over a
// model of one number, so that it may take every form, and gets every check, of a table.
func (p *Problem) readProbabilities(ctx context.Context, source table.Source) (map[string]float64, error) {
	columns := &source.Columns
	columns.Scenario, columns.Probability = cmp.Or(columns.Scenario, "scenario"), cmp.Or(columns.Probability, "probability")
	source.Bind = []table.Binding{{Column: columns.Probability, Cost: "p", KeepModel: true}}
	private.Set(&source, &intake.Session{Among: parallel.Alone{}, Warn: p.warn})
	fan, err := table.Read(ctx, &model.Model{Variables: []model.Variable{{Name: "p"}}}, []int{1}, nil, source)
	if err != nil {
		return nil, err
	}
	given := make(map[string]float64)
	for leaf := fan.Tree.Leaf(0); leaf < fan.Tree.Nodes(); leaf++ {
		given[fan.Tree.Name(leaf)] = fan.Tree.Probability(leaf)
	}
	return given, nil
}

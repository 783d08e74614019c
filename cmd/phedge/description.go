package main

import (
	"math"

	"github.com/phedge/phedge/internal/app"
	"github.com/phedge/phedge/internal/app/late"
	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// description is what check prints as JSON. What does not apply is null.
type description struct {
	Format        int                `json:"format"`
	Valid         bool               `json:"valid"`
	Warnings      []results.Warning  `json:"warnings"`
	Maximize      bool               `json:"maximize"`
	Variables     int                `json:"variables"`
	Integers      int                `json:"integers"`
	Rows          int                `json:"rows"`
	Nonzeros      int                `json:"nonzeros"`
	Quadratic     int                `json:"quadratic_terms"`
	Method        string             `json:"method"`
	Memory        int64              `json:"memory_bytes"`
	Scenarios     *int               `json:"scenarios"`
	Nodes         *int               `json:"nodes"`
	Uncertain     *int               `json:"uncertain"`
	Probabilities *span              `json:"probabilities"`
	Stages        []stageDescription `json:"stages"`
	Reduction     *results.Reduction `json:"reduction"`
	Expected      []string           `json:"expected"`
	Risk          *riskDescription   `json:"risk"`
	Blocks        *int               `json:"blocks"`
	Linking       []string           `json:"linking"`
	Ranges        map[string]span    `json:"ranges"`
	Notes         []string           `json:"notes"`
}

type span struct {
	Least float64 `json:"smallest"`
	Most  float64 `json:"largest"`
}

type riskDescription struct {
	Level  float64 `json:"level"`
	Weight float64 `json:"weight"`
}

type stageDescription struct {
	Label     int64    `json:"stage"`
	Nodes     int      `json:"nodes"`
	Variables int      `json:"variables"`
	Rows      int      `json:"rows"`
	Uncertain int      `json:"uncertain"`
	Names     []string `json:"names"`
}

func describe(in *app.Inspection) description {
	p, m, c := in.Problem, in.Problem.Stated().Model, in.Problem.Config
	d := description{
		Format: results.Format, Valid: true, Warnings: in.Warnings, Maximize: m.Sense == model.Maximize,
		Variables: len(m.Variables), Integers: m.Integers(), Rows: len(m.Rows), Nonzeros: len(m.Matrix.Value), Quadratic: len(m.Quadratic.Value),
		Method: c.Method(), Memory: int64(in.Memory), Ranges: map[string]span{}, Notes: append(append([]string{}, caveats(p)...), p.TreeNotes()...),
	}
	names := func(rows []int) (all []string) {
		for _, i := range rows {
			all = append(all, m.Rows[i].Name)
		}
		return all
	}
	if c.Stochastic() {
		d.Scenarios, d.Nodes, d.Uncertain = new(p.Tree.Scenarios()), new(p.Tree.Nodes()), new(len(p.Places))
		d.Probabilities, d.Stages, d.Expected = new(probabilities(p.Tree)), stagesOf(p), names(p.Expected)
	}
	if r := p.Reduction; r != nil {
		d.Reduction = &results.Reduction{From: r.Original.Tree.Scenarios(), Distance: r.Distance}
	}
	if c.Has("risk") {
		d.Risk = &riskDescription{c.Risk.Level, c.Risk.Weight}
	}
	if p.Partition != nil {
		d.Blocks, d.Linking = new(len(p.Partition.Variables)), names(p.Partition.Linking)
	}
	for _, r := range in.Ranges {
		if r.Most > 0 {
			d.Ranges[r.Name] = span{r.Least, r.Most}
		}
	}
	return d
}

// stagesOf counts a late row, and late data, in the stage in which the data come.
func stagesOf(p *load.Problem) (stages []stageDescription) {
	layout := late.Shown(p.Problem)
	for stage, own := range layout.Variables {
		first, end := p.Tree.StageNodes(stage)
		s := stageDescription{Label: p.StageLabel(stage), Nodes: end - first, Variables: len(own), Rows: len(layout.Rows[stage]), Names: []string{}}
		for _, j := range own {
			s.Names = append(s.Names, p.Model.Variables[j].Name)
		}
		stages = append(stages, s)
	}
	for _, stage := range layout.PlaceStages {
		stages[stage].Uncertain++
	}
	return stages
}

func probabilities(tree *scenario.Tree) span {
	s := span{Least: math.Inf(1)}
	for k := range tree.Scenarios() {
		probability := tree.Probability(tree.Leaf(k))
		s = span{min(s.Least, probability), max(s.Most, probability)}
	}
	return s
}

package domain

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/phedge/phedge/internal/solver/mip/miptest"
)

func TestNoNogoodRemovesAPoint(t *testing.T) {
	learnt, deductions := 0, int64(0)
	for seed := range miptest.Seeds(1500) {
		p := miptest.Draw(seed, []miptest.Shape{{Points: 8192}, {Points: 64, Continuous: 4}}[seed%2])
		var d Domain
		d.Reset(p)
		if d.StartLearning(); !d.Propagate() {
			continue
		}
		d.Root()
		random, root := rand.New(rand.NewPCG(seed, 2)), d.Mark()
		for range 100 {
			j := random.Int32N(int32(len(p.Cost)))
			if !d.Propagate() {
				d.Undo(max(root, d.Learn()))
			} else if !p.Integer[j] || d.Fixed(j) {
				d.Undo(root + (d.Mark()-root)*min(1, random.IntN(6)))
			} else if down := (Change{j, true, math.Floor((d.Lower[j] + d.Upper[j]) / 2)}); random.IntN(2) == 0 {
				d.Tighten(down)
			} else {
				d.Tighten(down.Opposite())
			}
		}
		if learnt, deductions = learnt+len(d.all), deductions+d.Deductions; len(d.all) == 0 {
			continue
		}
		miptest.Each(p, func(x []float64, _ float64) {
			for _, g := range d.all {
				if !slices.ContainsFunc(g.changes, func(c Change) bool { return !c.impliedBy(math.Round(x[c.Column])) }) {
					t.Fatalf("seed %d: %v rules out %v", seed, g.changes, x)
				}
			}
		})
	}
	if learnt < 200 || deductions < 200 {
		t.Errorf("only %d nogoods gave %d deductions", learnt, deductions)
	}
}

package certificate_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/testkit/randomtree"
	"github.com/phedge/phedge/internal/tree/certificate"
	"github.com/phedge/phedge/scenario"
)

// solved is a random tree with the answer of its extensive form, which lists the nodes in turn.
type solved struct {
	*certificate.Auditor
	problem *scenario.Problem
	optimum float64
	x       *parallel.Table
	y       *certificate.Multipliers
}

func eachSolved(t *testing.T, test func(s solved)) {
	t.Helper()
	tested := 0
	for seed := range uint64(60) {
		p, err := randomtree.New(seed, randomtree.Traits{Brittle: true, Extra: int(seed % 3)})
		if err != nil {
			t.Fatal(err)
		}
		whole := p.Extensive()
		answer := solver.Once(t.Context(), qp.FromModel(whole), solver.ActiveSet, 0)
		if answer.Status != qp.Optimal {
			continue
		}
		layout, share := p.Layout(), parallel.ShareOf(p.Tree, 0, 1)
		s := solved{
			certificate.NewAuditor(p, layout, parallel.NewWorkers(2, nil)), p, answer.Objective + whole.Sense.Sign()*whole.Constant,
			parallel.NewTable(share, layout.Variables), certificate.NewMultipliers(p, layout, share),
		}
		copy(s.x.Data, answer.X)
		copy(s.y.Rows.Data, answer.RowDual)
		test(s)
		tested++
	}
	if tested < 20 {
		t.Fatalf("only %d trees have an optimum", tested)
	}
}

func (s solved) audit(t *testing.T, x *parallel.Table) certificate.Audit {
	t.Helper()
	a, err := s.Audit(x, s.y)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func TestAnOptimumProvesItself(t *testing.T) {
	eachSolved(t, func(s solved) {
		noise := 1e-9 * (1 + math.Abs(s.optimum))
		a := s.audit(t, s.x)
		if cost := s.problem.Model.Sense.Sign() * a.Objective; math.Abs(cost-s.optimum) > noise || math.Abs(a.Bound-s.optimum) > noise || a.Violation > 1e-9 {
			t.Errorf("the optimum is %v, but the audit gives %+v", s.optimum, a)
		}
		if bound := s.audit(t, nil).Bound; math.Abs(bound-s.optimum) > noise {
			t.Errorf("without a plan the bound is %v, not %v", bound, s.optimum)
		}
	})
}

func TestNoMultipliersProveTooMuch(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	eachSolved(t, func(s solved) {
		for _, size := range []float64{1e-12, 1e-6, 1e-2, 1, 1e6} {
			for k := range s.y.Rows.Data {
				s.y.Rows.Data[k] += size * random.NormFloat64()
			}
			if bound := s.audit(t, s.x).Bound; bound > s.optimum+1e-9*(1+math.Abs(s.optimum)) {
				t.Fatalf("multipliers off by %g prove %v, above the optimum %v", size, bound, s.optimum)
			}
		}
	})
}

func TestNoPlanIsCheaperWithoutAViolation(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	eachSolved(t, func(s solved) {
		for range 20 {
			k, step := random.IntN(len(s.x.Data)), random.NormFloat64()
			s.x.Data[k] += step
			a := s.audit(t, s.x)
			if cost := s.problem.Model.Sense.Sign() * a.Objective; cost < s.optimum-1e-6 && a.Violation < 1e-9 {
				t.Fatalf("a plan that costs %v, below the optimum %v, violates nothing", cost, s.optimum)
			}
			s.x.Data[k] -= step
		}
	})
}

package decomposition_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/splitting"
)

// extremeBlocks is a solved case on its way to numbers of very different sizes.
// Each change has a known effect on the outcome, so no solver has to judge it.
type extremeBlocks struct {
	blockCase
	*rand.Rand
	entries []model.Entry
	linking []int
}

func (x *extremeBlocks) power(from, to int) float64 { return math.Pow10(from + x.IntN(to-from+1)) }

func (x *extremeBlocks) addRow(row model.Row, linking bool, variables ...int) {
	i := len(x.model.Rows)
	if x.model.Rows = append(x.model.Rows, row); linking {
		x.linking = append(x.linking, i)
	}
	for _, j := range variables {
		x.entries = append(x.entries, model.Entry{Row: i, Column: j, Value: 1})
	}
}

func (x *extremeBlocks) addVariable(upper, cost float64) int {
	x.model.Variables = append(x.model.Variables, model.Variable{Upper: upper, Cost: x.model.Sense.Sign() * cost})
	return len(x.model.Variables) - 1
}

func (x *extremeBlocks) addSlackRows(linking bool) {
	big := x.power(9, 15)
	for range 2 * len(x.model.Rows) {
		own := x.Variables[x.IntN(len(x.Variables))]
		other := own[x.IntN(len(own))]
		if linking {
			other = x.IntN(len(x.model.Variables))
		}
		x.addRow(model.Row{Relation: model.AtMost, RHS: big}, linking, own[0], other)
	}
}

var blockExtremes = map[string]func(x *extremeBlocks){
	"slack own rows":     func(x *extremeBlocks) { x.addSlackRows(false) },
	"slack linking rows": func(x *extremeBlocks) { x.addSlackRows(true) },
	"wide ranges": func(x *extremeBlocks) {
		for _, i := range x.linking {
			if r := &x.model.Rows[i]; r.Relation != model.Equal && r.Range == 0 {
				r.Range = x.power(9, 15)
			}
		}
	},
	"far ends of ranges": func(x *extremeBlocks) {
		for _, i := range x.linking {
			if r := &x.model.Rows[i]; r.Relation == model.AtLeast && r.Range == 0 && r.RHS == math.Round(r.RHS) {
				r.Range = x.power(9, 15)
				r.Relation, r.RHS = model.AtMost, r.RHS+r.Range
			}
		}
	},
	"free rows": func(x *extremeBlocks) {
		x.addRow(model.Row{Relation: model.AtMost, RHS: math.Inf(1)}, true, 0, len(x.model.Variables)-1)
	},
	"wide bounds": func(x *extremeBlocks) {
		big := x.power(9, 15)
		for j := range x.model.Variables {
			v := &x.model.Variables[j]
			v.Lower, v.Upper = max(v.Lower, -big), min(v.Upper, big)
		}
	},
	"tie breaks": func(x *extremeBlocks) {
		tiny := x.power(-16, -6)
		for range 2 * len(x.model.Variables) {
			x.addRow(model.Row{Relation: model.AtMost, RHS: 1e4}, true, x.addVariable(1, tiny), x.addVariable(1, tiny))
		}
	},
	"penalties": func(x *extremeBlocks) {
		for _, i := range x.linking {
			for _, sign := range []float64{1, -1} {
				x.entries = append(x.entries, model.Entry{Row: i, Column: x.addVariable(math.Inf(1), 1e8), Value: sign})
			}
		}
	},
	"idle variables": func(x *extremeBlocks) {
		x.addVariable(1e15, 1e8)
		x.addVariable(math.Inf(1), 0)
	},
	"zero optimum": func(x *extremeBlocks) { x.model.Constant, x.optimum = x.model.Constant-x.optimum, 0 },
	"cancelled constant": func(x *extremeBlocks) {
		big := x.power(6, 9)
		x.addVariable(1, -big)
		x.model.Constant += x.model.Sense.Sign() * big
	},
	"faint ray": func(x *extremeBlocks) {
		buy, sell := x.addVariable(math.Inf(1), 1), x.addVariable(math.Inf(1), -1-x.power(-7, -4))
		x.addRow(model.Row{Relation: model.AtLeast}, true, buy)
		x.entries = append(x.entries, model.Entry{Row: len(x.model.Rows) - 1, Column: sell, Value: -1})
		x.status = qp.Unbounded
	},
}

// extremeCase returns a changed random case, unless the change could alter its outcome.
func extremeCase(t testing.TB, kind string, seed uint64) (blockCase, bool) {
	c := randomBlocks(t, seed)
	if c.status == qp.Unbounded || c.status == qp.Infeasible && slices.Contains([]string{"penalties", "zero optimum", "faint ray"}, kind) {
		return c, false
	}
	if whole := solver.Once(t.Context(), qp.FromModel(c.model), solver.Auto, 0); c.status == qp.Optimal &&
		slices.ContainsFunc(slices.Concat(whole.X, whole.RowDual), func(v float64) bool { return math.Abs(v) > 1e5 }) {
		return c, false
	}
	x := &extremeBlocks{blockCase: c, Rand: rand.New(rand.NewPCG(seed, 5)), linking: slices.Clone(c.Linking)}
	m := c.model
	list := func(s *model.Sparse) (entries []model.Entry) {
		for j := range len(s.Start) - 1 {
			rows, values := s.Column(j)
			for k, i := range rows {
				entries = append(entries, model.Entry{Row: int(i), Column: j, Value: values[k]})
			}
		}
		return entries
	}
	x.entries = list(&m.Matrix)
	blockExtremes[kind](x)
	m.Matrix = model.NewSparse(len(m.Variables), x.entries)
	if quadratic := list(&m.Quadratic); len(quadratic) > 0 {
		m.Quadratic = model.NewSparse(len(m.Variables), quadratic)
	}
	var err error
	if x.Partition, err = decomposition.Split(m, x.linking); err != nil {
		t.Fatal(err)
	}
	return x.blockCase, true
}

// A solve may give up on such numbers, but what it claims must be true.
func TestBlocksClaimNothingFalseAtExtremes(t *testing.T) {
	hard := map[string][]uint64{"far ends of ranges": {9}, "slack own rows": {18}, "wide bounds": {15, 18}, "faint ray": {211}}
	for kind := range blockExtremes {
		solved, solves := 0, 0
		seeds := hard[kind]
		for seed := range 2 * *blockSeeds {
			seeds = append(seeds, seed)
		}
		for _, seed := range seeds {
			c, ok := extremeCase(t, kind, seed)
			if !ok {
				continue
			}
			for _, m := range blockMethods[:3] {
				r := mustSolveBlocks(t, c.Problem, decomposition.Settings{Method: m.method, Workers: 1, MaxIterations: 120})
				claim, claims := map[splitting.Status]qp.Status{splitting.Optimal: qp.Optimal, splitting.Infeasible: qp.Infeasible, splitting.Unbounded: qp.Unbounded}[r.Status]
				slack := 1e-6 * (1 + math.Abs(c.optimum))
				solves++
				if claims && claim != c.status || c.status == qp.Optimal && (r.LowerBound > c.optimum+slack || r.UpperBound < c.optimum-slack) ||
					r.Status == splitting.Optimal && math.Abs(r.Objective-c.optimum) > 1e-4*math.Abs(c.optimum)+slack {
					t.Errorf("%s, seed %d, %s: want %v (%g), got %+v", kind, seed, m.name, c.status, c.optimum, r.Summary)
				} else if claims && (r.Certified || c.status != qp.Optimal) {
					solved++
				} else if c.status == qp.Optimal && math.IsInf(r.UpperBound-r.LowerBound, 0) {
					t.Errorf("%s, seed %d, %s: a bound is infinite: %+v", kind, seed, m.name, r.Summary)
				}
			}
		}
		if solved < max(3, 2*solves/3) {
			t.Errorf("%s: only %d of %d solves reached a verdict", kind, solved, solves)
		}
	}
}

// The interior-point method leaves residues of 1e-25, which invite prices of 1e24.
func TestBlockBoundsHoldWithInteriorPoints(t *testing.T) {
	for kind, seed := range map[string]uint64{"free rows": 43, "slack own rows": 43, "penalties": 32} {
		c, _ := extremeCase(t, kind, seed)
		for _, m := range blockMethods[:3] {
			r := mustSolveBlocks(t, c.Problem, decomposition.Settings{Method: m.method, Solver: decomposition.InteriorPoint, MaxIterations: 200})
			if !r.Certified || r.LowerBound > c.optimum+1e-6 || r.UpperBound < c.optimum-1e-6 {
				t.Errorf("%s, %s: want %g, got %+v", kind, m.name, c.optimum, r.Summary)
			}
		}
	}
}

// A limit that looks like a big-M number may be what bounds the problem.
func TestBlocksKeepToFarLimitsThatBind(t *testing.T) {
	for _, upper := range []float64{math.Inf(1), 3e12} {
		seller := &model.Model{Variables: []model.Variable{{Upper: 1e12, Cost: -2}}}
		buyer := &model.Model{Variables: []model.Variable{{Upper: upper, Cost: 1}, {Upper: 5}}}
		p := &decomposition.BlockProblem{Rows: []model.Row{{Relation: model.AtMost, RHS: 1}}, Blocks: []decomposition.Block{
			decomposition.ModelBlock{Model: seller, Coupling: []model.Entry{{Value: 1}}}, decomposition.ModelBlock{Model: buyer, Coupling: []model.Entry{{Value: -1}}},
		}}
		for _, m := range blockMethods[:3] {
			if r := mustSolveBlocks(t, p, decomposition.Settings{Method: m.method}); !r.Certified || math.Abs(r.Objective+1e12) > 1e8 {
				t.Errorf("%s: %+v", m.name, r.Summary)
			}
		}
	}
}

package presolve

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/parallel/paralleltest"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/io/lp"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

func read(t *testing.T, text string) *model.Model {
	t.Helper()
	m, err := lp.Read(strings.NewReader(strings.ReplaceAll(text, "; ", "\n")+"\nend\n"), "test.lp")
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// left names the variables and rows of a reduction.
func left(r *Reduction) string {
	if r == nil {
		return "nil"
	}
	var names []string
	for k, v := range r.Problem.Model.Variables {
		if r.Variables[k] >= 0 {
			names = append(names, v.Name)
		}
	}
	for _, row := range r.Problem.Model.Rows {
		names = append(names, row.Name)
	}
	return strings.Join(names, " ")
}

// hard has two rows that no reduction removes.
const hard = "a: x + 2 y >= 3; b: 2 x + y >= 3; "

func TestWhatIsLeft(t *testing.T) {
	for name, c := range map[string]struct{ model, left string }{
		"singleton row":     {"min; x + y; st; " + hard + "c: 2 x <= 5", "x y a b"},
		"redundant row":     {"min; x + y; st; " + hard + "c: x + 3 y >= -1", "x y a b"},
		"duplicate row":     {"min; x + y; st; " + hard + "c: -2 x - 4 y <= -7", "x y a b"},
		"forcing row":       {"min; x + y - u - v; st; " + hard + "c: u + v <= 0", "x y a b"},
		"doubleton":         {"min; x + y + u; st; " + hard + "c: u - 2 x = -1", "x y a b"},
		"named sum":         {"min; u; st; " + hard + "c: u - x - y = 0", "x y a b"},
		"bounded sum":       {"min; u; st; " + hard + "c: u - x - y >= 0", "x y a b"},
		"slack":             {"min; x + y; st; a: x + 2 y - u = 3; b: 2 x + y >= 3", "x y a b"},
		"free slack":        {"min; x + y; st; " + hard + "c: u - x + y >= 1; d: u + x - 3 y >= 2", "x y a b"},
		"dominated column":  {"min; x + y + 9 u + 2 v + 2 w; st; a: x + 2 y + u + v >= 3; b: 2 x + y + u + w >= 3", "x y v w a b"},
		"everything":        {"max; x + y; st; a: x <= 2; b: y - x = 1", ""},
		"integer":           {"min; x + y + u; st; " + hard + "c: u >= 2; general; u", "x y u a b"},
		"quadratic":         {"min; x + y + [ u^2 ] / 2; st; " + hard + "c: u >= 2", "x y u a b c"},
		"infeasible":        {"min; x + y; st; " + hard + "c: x + y <= -1", "nil"},
		"barely infeasible": {"min; x; st; a: x >= 1e-12; b: x <= 0", "nil"},
		"unbounded":         {"min; x + y - u; st; " + hard + "c: x <= 4", "x y u a b"},
		"rounded sum":       {"min; x + y; st; " + hard + "c: u + v = 0.3; bounds; u = 0.1; v = 0.2", "x y a b"},
		"round-off pivot":   {"min; x + y; st; " + hard + "c: 1e-17 u + x - y = 0; bounds; u free", "x y u a b c"},
		"round-off bound":   {"min; x + y - u; st; " + hard + "c: 1e-17 u + v <= 0; bounds; v = 0; u <= 1", "x y u a b c"},
		"penalty":           {"min; x + y + 1e13 u; st; " + hard + "c: u + x + y = 7; bounds; x <= 3; y <= 4", "x y u a b c"},
		"big-M limit":       {"min; x + y; st; " + hard + "c: x + u = 1e14; d: u + 3 y >= 1e14; bounds; u free", "x y u a b c d"},
	} {
		t.Run(name, func(t *testing.T) {
			p := scenario.Deterministic(read(t, c.model))
			r, err := anyGain(p, Options{})
			if got := left(r); err != nil || got != c.left {
				t.Fatalf("left %q (%v), want %q", got, err, c.left)
			}
			if r != nil {
				if err := newTrial(p, r).check(rand.New(rand.NewPCG(1, 1)), 3); err != nil {
					t.Error(err)
				}
			}
		})
	}
}

func TestABigMEntrySwallowsNoOrdinaryOne(t *testing.T) {
	m := read(t, "max; x + y; st; a: x + y + 1e14 z <= 100000000000001; bounds; x <= 0.7; y <= 0.7; z = 1")
	r, err := anyGain(scenario.Deterministic(m), Options{})
	if err != nil || left(r) != "x y a" || r.Problem.Model.Rows[0].RHS != 1 {
		t.Errorf("left %q (%v)", left(r), err)
	}
}

func TestNoiseDoesNotPressABigMRow(t *testing.T) {
	p := scenario.Deterministic(read(t, "min; x + y; st; "+hard+"c: x <= 1e13"))
	r, err := anyGain(p, Options{})
	if err != nil {
		t.Fatal(err)
	}
	for excess, pressed := range map[float64]bool{1e-12: false, 1e-3: true} {
		y := parallel.NewTable(r.share, r.reduced.Rows)
		y.Data[0], y.Data[1] = 1.0/3+excess, 1.0/3
		got, err := r.Multipliers(y, nil, p.Tree.Probability)
		if err != nil || (got.Data[2] < 0) != pressed {
			t.Errorf("an excess of %g gives %v (%v)", excess, got.Data, err)
		}
	}
}

func TestLittleGainIsNoReduction(t *testing.T) {
	p := scenario.Deterministic(read(t, "min; x + y; st; "+hard))
	if r, err := Reduce(p, p.Layout(), parallel.Alone{}, Options{}); r != nil || err != nil {
		t.Errorf("got %v, %v", r, err)
	}
}

func TestTablesOfAnotherProblemAreRefused(t *testing.T) {
	p := scenario.Deterministic(read(t, "min; u; st; "+hard+"c: u - x - y = 0"))
	r, err := Reduce(p, p.Layout(), parallel.Alone{}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := r.Decisions(parallel.NewTable(r.share, r.layout.Variables)); err == nil {
		t.Error("a plan of the original passed")
	}
	if _, err := r.Multipliers(parallel.NewTable(r.share, r.layout.Rows), nil, p.Tree.Probability); err == nil {
		t.Error("multipliers of the original passed")
	}
	if _, err := r.Multipliers(parallel.NewTable(r.share, r.reduced.Rows), []float64{1}, p.Tree.Probability); err == nil {
		t.Error("a multiplier without a row passed")
	}
}

// fan returns the problem in which the variables whose names start with u or v
// come second, and row c has those right-hand sides. The last scenario is impossible.
func fan(t *testing.T, m *model.Model, values ...float64) *scenario.Problem {
	t.Helper()
	stages := make([]int, len(m.Variables))
	for j, v := range m.Variables {
		if v.Name[0] == 'u' || v.Name[0] == 'v' {
			stages[j] = 1
		}
	}
	b := scenario.NewBuilder(m, stages)
	row := slices.IndexFunc(m.Rows, func(r model.Row) bool { return r.Name == "c" })
	for s, v := range values {
		b.Set(b.Add(scenario.Root, "", float64(min(1, len(values)-1-s))/float64(len(values)-1)), scenario.Place{Kind: scenario.RHS, Row: row}, v)
	}
	p, err := b.Problem()
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestRandomRightHandSides(t *testing.T) {
	for name, c := range map[string]struct {
		model, left string
		values      []float64
	}{
		"become bounds":           {"min; x + y + u; st; " + hard + "c: u >= 1; d: u + x - y <= 9", "x y u a b d", []float64{1, 2, 3}},
		"pass through a name":     {"min; x + y + 2 u; st; " + hard + "c: u = 1; d: x - y - u >= 0", "x y a b d", []float64{1, 2, 3}},
		"are redundant":           {"min; x + y; st; " + hard + "c: x + u >= 0; bounds; u = 0", "x y a b", []float64{-1, 0, -2}},
		"bind where impossible":   {"min; x + y; st; " + hard + "c: x + u >= 0; bounds; u = 0", "x y a b c", []float64{-1, 0, 2}},
		"fix no earlier decision": {"min; x + y; st; " + hard + "c: x + u = 1; bounds; u = 0", "x y a b c", []float64{1, 2, 1}},
	} {
		t.Run(name, func(t *testing.T) {
			r, err := compare(fan(t, read(t, c.model), c.values...), Options{}, 1)
			if got := left(r); err != nil || got != c.left {
				t.Errorf("left %q (%v), want %q", got, err, c.left)
			}
		})
	}
}

type countedData struct {
	scenario.Data
	calls *int
}

func (d countedData) Changes(node int, buf []scenario.Change) []scenario.Change {
	*d.calls++
	return d.Data.Changes(node, buf)
}

func TestDataAreReadOnceAndOnlyIfUseful(t *testing.T) {
	for text, passes := range map[string]int{"c: u - v + x - y = 1": 0, "c: u >= 1; d: u + v - x >= 0": 1} {
		p, calls := fan(t, read(t, "min; x + y + u + v; st; "+hard+text), 1, 2, 3), 0
		p.Data = countedData{p.Data, &calls}
		if _, err := anyGain(p, Options{}); err != nil || calls != passes*p.Tree.Nodes() {
			t.Errorf("%s: %d nodes were read (%v)", text, calls, err)
		}
	}
}

type countedSums struct {
	parallel.Communicator
	calls *atomic.Int32
}

func (c countedSums) Sum(v []float64) error {
	c.calls.Add(1)
	return c.Communicator.Sum(v)
}

func TestIndependentReductionsShareTheirCollectiveCalls(t *testing.T) {
	const copies, processes = 50, 2
	var costs, rows, demand string
	for k := range copies {
		costs += fmt.Sprintf(" + x%d + y%[1]d + u%[1]d", k)
		rows += fmt.Sprintf("a%d: x%[1]d - 2 y%[1]d = 1; b%[1]d: u%[1]d - x%[1]d - y%[1]d <= 0; ", k)
		demand += fmt.Sprintf(" + u%d", k)
	}
	p := fan(t, read(t, "min; "+costs+"; st; "+rows+"c: "+demand+" >= 1"), 100, 200, 300)
	var calls atomic.Int32
	err := paralleltest.Run(processes, func(among parallel.Communicator) error {
		r, err := Reduce(p, p.Layout(), countedSums{among, &calls}, Options{})
		if err == nil {
			_, err = postsolveNoise(r, 1)
		}
		return err
	})
	if got := calls.Load() / processes; err != nil || got != 1 {
		t.Errorf("%d sums (%v), want 1", got, err)
	}
}

// The chains are those on which a careless presolve takes quadratic time.
func TestWorkOnLongChainsIsLinear(t *testing.T) {
	const length = 5000
	term := func(j int, a float64) model.Term { return model.Term{Variable: j, Coefficient: a} }
	for name, link := range map[string]func(b *model.Builder, before, next, k int){
		"running sum": func(b *model.Builder, before, next, k int) {
			b.Row("", model.Equal, 0, term(next, 1), term(before, -1), term(b.Variable("", 0, 1, float64(k%7-3)), -1))
		},
		"aliases": func(b *model.Builder, before, next, k int) {
			b.Row("", model.Equal, 0, term(next, 1), term(before, -1))
			b.Row("", model.AtLeast, 1, term(next, 1), term(b.Variable("", 0, 1, 1), 1), term(b.Variable("", 0, 1, 2), 1))
		},
		"ever tighter bounds": func(b *model.Builder, _, _, k int) {
			b.Row("", model.AtLeast, float64(k), term(0, 1))
		},
	} {
		var b model.Builder
		before := b.Variable("", 0, inf, 1)
		for k := range length {
			next := b.Variable("", 0, inf, 0)
			link(&b, before, next, k)
			before = next
		}
		b.Row("", model.AtMost, 10, term(before, 1), term(b.Variable("", 0, 1, -1), 1))
		m, err := b.Model()
		if err != nil {
			t.Fatal(err)
		}
		p := scenario.Deterministic(m)
		c := newCore(p, p.Layout(), &ranges{}, nil)
		if c.simplify(); c.work > c.budget/2 || c.removedRows < length*9/10 {
			t.Errorf("%s: %d of %d visits removed %d rows", name, c.work, c.budget, c.removedRows)
		}
	}
}

// Units must not mislead: costs, rows and columns are scaled by powers of two,
// which changes no digit, and the unscaled reduced problem is the judge.
func TestUnitsChangeNoOptimum(t *testing.T) {
	for seed := range *seeds / 3 {
		random, m := rand.New(rand.NewPCG(seed, 9)), draw(seed).Extensive()
		m.Quadratic = model.Sparse{}
		want := solve(qp.FromModel(m))
		unit := func() float64 { return math.Ldexp(1, int(8*random.NormFloat64())) }
		rows, columns := make([]float64, len(m.Rows)), make([]float64, len(m.Variables))
		for _, units := range [][]float64{rows, columns} {
			for k := range units {
				units[k] = unit()
			}
		}
		offset := m.Constant
		rescale(m, func(i int) float64 { return rows[i] }, func(j int) float64 { return columns[j] })
		r, err := anyGain(scenario.Deterministic(m), Options{})
		if err != nil || r == nil {
			if want.Status != qp.Infeasible {
				t.Errorf("seed %d: presolve gave up (%v)", seed, err)
			}
			continue
		}
		reduced := r.Problem.Model
		rescale(reduced, func(i int) float64 { return 1 / rows[r.Rows[i]] }, func(j int) float64 { return 1 / columns[max(0, r.Variables[j])] })
		got := solve(qp.FromModel(reduced))
		value := got.Objective + m.Sense.Sign()*(reduced.Constant-offset)
		if got.Status != want.Status || got.Status == qp.Optimal && math.Abs(value-want.Objective) > 1e-7*(1+math.Abs(value)) {
			t.Errorf("seed %d: %v at %g, want %v at %g", seed, got.Status, value, want.Status, want.Objective)
		}
	}
}

func rescale(m *model.Model, row, column func(int) float64) {
	for i := range m.Rows {
		m.Rows[i].RHS *= row(i)
		m.Rows[i].Range *= row(i)
	}
	for j := range m.Variables {
		v := &m.Variables[j]
		v.Lower, v.Upper, v.Cost = v.Lower/column(j), v.Upper/column(j), v.Cost*column(j)
		rows, values := m.Matrix.Column(j)
		for k, i := range rows {
			values[k] *= row(int(i)) * column(j)
		}
	}
}

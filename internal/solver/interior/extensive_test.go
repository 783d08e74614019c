package interior

import (
	"cmp"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

const products, price = 5, 3.0

// newsvendors is an extensive form: each product is bought at 1 before its
// demand is known, and sold at the price. Probabilities span nine decades.
func newsvendors(scenarios int) *qp.Problem {
	rng := rand.New(rand.NewPCG(1, 2))
	weights, total := make([]float64, scenarios), 0.0
	for s := range weights {
		weights[s] = math.Pow(10, -9*rng.Float64())
		total += weights[s]
	}
	p := &qp.Problem{Cost: slices.Repeat([]float64{1}, products), Upper: slices.Repeat([]float64{inf}, products)}
	var entries []model.Entry
	for row := range scenarios * products {
		entries = append(entries,
			model.Entry{Row: row, Column: row % products, Value: -1}, model.Entry{Row: row, Column: products + row, Value: 1})
		p.Cost, p.Upper = append(p.Cost, -price*weights[row/products]/total), append(p.Upper, 100*rng.Float64())
		p.RowLower, p.RowUpper = append(p.RowLower, -inf), append(p.RowUpper, 0)
	}
	p.Lower, p.A = make([]float64, len(p.Cost)), model.NewSparse(len(p.Cost), entries)
	return p
}

// newsvendorOptimum buys each further unit for as long as it pays on average.
func newsvendorOptimum(p *qp.Problem) (optimum float64) {
	for product := range products {
		var sales []int
		slope, bought := 1.0, 0.0
		for j := products + product; j < len(p.Cost); j += products {
			sales, slope = append(sales, j), slope+p.Cost[j]
		}
		slices.SortFunc(sales, func(a, b int) int { return cmp.Compare(p.Upper[a], p.Upper[b]) })
		for _, j := range sales {
			optimum += min(slope, 0) * (p.Upper[j] - bought)
			slope, bought = slope-p.Cost[j], p.Upper[j]
		}
	}
	return optimum
}

func TestExtensiveFormWithDenseColumns(t *testing.T) {
	p := newsvendors(2000)
	solver := New(p)
	s := solver.Solve(t.Context(), Settings{})
	if want := newsvendorOptimum(p); s.Status != qp.Optimal || math.Abs(s.Objective/want-1) > 1e-8 {
		t.Errorf("%v at %.12g, want %.12g", s.Status, s.Objective, want)
	}
	if perRow := solver.Work() / int64(len(p.RowLower)); perRow > 50_000 {
		t.Errorf("%d units of work per row: the dense columns have filled the factors", perRow)
	}
}

func BenchmarkMillionRows(b *testing.B) {
	p := newsvendors(1e6 / products)
	for b.Loop() {
		solver := New(p)
		s := solver.Solve(b.Context(), Settings{})
		if s.Status != qp.Optimal {
			b.Fatal(s.Status)
		}
		b.ReportMetric(float64(solver.Work()), "work/op")
		b.ReportMetric(float64(s.Iterations), "iterations/op")
	}
}

func TestWorkersChangeNeitherAnswerNorWork(t *testing.T) {
	p := newsvendors(3000)
	alone, team := New(p), New(p)
	if parts := len(team.method.system.parts); parts < fewParts {
		t.Fatalf("only %d parts", parts)
	}
	want, got := alone.Solve(t.Context(), Settings{}), team.Solve(t.Context(), Settings{Workers: 3})
	if !reflect.DeepEqual(got, want) || alone.Work() != team.Work() {
		t.Errorf("three workers end at %v for %d, and one at %v for %d", got.Objective, team.Work(), want.Objective, alone.Work())
	}
}

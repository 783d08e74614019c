//go:build !mpi

package app

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/input/memory"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

type silence struct{}

func (silence) Note(string) {}
func (silence) Warn(string) {}
func (silence) Fail(string) {}
func (silence) ShowProgress(time.Time) (func(decomposition.Progress), func()) {
	return func(decomposition.Progress) {}, func() {}
}

// drawnFolder is some models of three stages that differ in every way that they may,
// with their extensive form, which is stated here scenario by scenario.
type drawnFolder struct {
	random *rand.Rand
	files  map[string]string
	whole  model.Builder
	// columns finds the extensive form's variables, by node and name.
	columns   map[string]int
	sign      float64
	risk      scenario.Risk
	threshold int
}

func drawFolder(seed uint64) *drawnFolder {
	d := &drawnFolder{random: rand.New(rand.NewPCG(seed, 15)), files: map[string]string{}, columns: map[string]int{}, sign: float64(1 - 2*int(seed%2))}
	if seed%3 > 0 {
		d.risk = scenario.Risk{Level: 0.6, Weight: 0.5 * float64(seed%3)}
	}
	d.threshold = d.whole.Variable("", math.Inf(-1), math.Inf(1), d.risk.Weight)
	for s, probability := range []float64{0.1, 0.3, 0.15, 0.2, 0.25, 0} {
		d.addScenario(s, probability)
	}
	d.files["config.yaml"] = fmt.Sprintf("scenarios: {models: .}\ntolerance: 1e-7\nrisk: {level: %v, weight: %v}\n", d.risk.Level, d.risk.Weight)
	return d
}

// addScenario draws one model. Every row admits zero, and every variable has bounds.
func (d *drawnFolder) addScenario(s int, probability float64) {
	r, node := d.random, fmt.Sprint("ROOT_", s/2)
	number := func(low, high int) float64 { return float64(8*low+r.IntN(8*(high-low))) / 8 }
	constant := number(-3, 3)
	objective, bounds, present := fmt.Sprintf("%+g", d.sign*constant), "", map[string]int{}
	tail := []model.Term{{Variable: d.threshold, Coefficient: -1}, {Variable: d.whole.Variable("", 0, math.Inf(1), d.risk.Weight*probability/(1-d.risk.Level)), Coefficient: -1}}
	var names []string
	for _, k := range r.Perm(7) {
		name := fmt.Sprint("amount", k)
		if k > 4 && r.IntN(3) == 0 {
			continue
		}
		owner := []string{"ROOT", node, fmt.Sprint(s)}[min(k/2, 2)] + name
		j, ok := d.columns[owner]
		if !ok {
			j = d.whole.Variable("", math.Inf(-1), math.Inf(1), 0)
			d.columns[owner] = j
		}
		cost, lower, upper := number(-4, 2), number(-2, 0), number(1, 9)
		objective, bounds = objective+fmt.Sprintf(" %+g %s", d.sign*cost, name), bounds+fmt.Sprintf(" %g <= %s <= %g\n", lower, name, upper)
		d.whole.Row("", model.AtLeast, lower, model.Term{Variable: j, Coefficient: 1})
		d.whole.Row("", model.AtMost, upper, model.Term{Variable: j, Coefficient: 1})
		present[name], names, tail = j, append(names, name), append(tail, model.Term{Variable: j, Coefficient: cost})
	}
	total := d.whole.Variable("", math.Inf(-1), math.Inf(1), (1-d.risk.Weight)*probability)
	d.whole.Row("", model.Equal, -constant, append([]model.Term{{Variable: total, Coefficient: -1}}, tail[2:]...)...)
	d.whole.Row("", model.AtMost, -constant, tail...)
	rows := ""
	for _, i := range r.Perm(5)[:3+r.IntN(3)] {
		var terms []model.Term
		text := ""
		for _, name := range names {
			// The first rows keep to the early stages.
			if int(name[len(name)-1]-'0') < 2+2*i && (text == "" || r.IntN(3) > 0) {
				terms = append(terms, model.Term{Variable: present[name], Coefficient: number(-1, 3)})
				text += fmt.Sprintf(" %+g %s", terms[len(terms)-1].Coefficient, name)
			}
		}
		lower, upper := number(-6, 0), number(1, 9)
		switch label := fmt.Sprintf([]string{" limit%d: ", " c%d: "}[i%2], i); r.IntN(4) {
		case 0:
			rows, upper = rows+fmt.Sprintf("%s%s >= %g\n", label, text, lower), math.Inf(1)
		case 1:
			rows += fmt.Sprintf("%s%g <= %s <= %g\n", label, lower, text, upper)
		default:
			rows, lower = rows+fmt.Sprintf("%s%s <= %g\n", label, text, upper), math.Inf(-1)
		}
		d.whole.Row("", model.AtLeast, lower, terms...)
		d.whole.Row("", model.AtMost, upper, terms...)
	}
	sense := map[float64]string{1: "min", -1: "max"}[d.sign]
	d.files[fmt.Sprintf("s%d.lp", s)] = fmt.Sprintf("%s\n %s\nst\n%sbounds\n%send\n", sense, objective, rows, bounds)
	d.files[fmt.Sprintf("s%d_nonants.json", s)] = fmt.Sprintf(
		`{"scenarioData": {"scenProb": %v}, "treeData": {"nodes": {%q: {"nonAnts": ["amount2", "amount3"]}, "ROOT": {"nonAnts": ["amount0", "amount1"]}}}}`, probability, node)
}

func TestFoldersWithLateDataMatchTheirExtensiveForm(t *testing.T) {
	p := &Process{console: silence{}, started: time.Now(), Memory: memory.Available()}
	must := func(err error) {
		if t.Helper(); err != nil {
			t.Fatal(err)
		}
	}
	for seed := range uint64(30) {
		d, folder := drawFolder(seed), t.TempDir()
		for name, text := range d.files {
			must(os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
		}
		whole, err := d.whole.Model()
		must(err)
		want, err := decomposition.SolveTree(t.Context(), scenario.Deterministic(whole), decomposition.Settings{})
		must(err)
		path, out := filepath.Join(folder, "config.yaml"), t.TempDir()
		if seed%5 == 0 {
			c, err := config.Read(path, nil)
			must(err)
			_, err = p.ConvertToParquet(t.Context(), c, out)
			must(err)
			path = filepath.Join(out, ConfigFile)
		}
		for _, set := range strings.Fields("bundles=none method=extensive solver=interior-point") {
			c, err := config.Read(path, []config.Flag{{Name: "output", Text: out}, {Name: "set", Text: set}})
			must(err)
			got, err := p.Run(t.Context(), c)
			must(err)
			if s := got.Summary; !s.Certified || math.Abs(d.sign**s.Objective-want.Objective) > 1e-5*(1+math.Abs(want.Objective)) {
				t.Fatalf("seed %d, %s: got %+v, want %v", seed, set, s, d.sign*want.Objective)
			}
			v, err := p.Verify(t.Context(), c, out)
			if must(err); !v.Verified {
				t.Errorf("seed %d, %s: %+v", seed, set, v.Failures)
			}
		}
	}
}

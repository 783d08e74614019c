package table_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/internal/input/intake"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/testkit/trial"
	"github.com/phedge/phedge/io/table"
	"github.com/phedge/phedge/scenario"
)

// randomTables states one random problem with the builder, as nodes and as
// paths. A node's fee is the cost of its parent's variable, and so comes late.
func randomTables(random *rand.Rand, labels []int64) (want *scenario.Problem, nodes, paths []string) {
	b := scenario.NewBuilder(shop(labels...))
	var grow func(node, stage int, name string, probability float64, history []string)
	grow = func(node, stage int, name string, probability float64, history []string) {
		if stage == len(labels)-1 {
			for _, step := range history {
				paths = append(paths, fmt.Sprintf("%s,%v,%s", name, probability, step))
			}
			return
		}
		count, fee := 1+random.IntN(4), 10+random.Float64()
		for k := range count {
			child, share, value := fmt.Sprint(name, "-", k), float64(2*k+2)/float64(count*(count+1)), random.NormFloat64()
			n := b.Add(node, child, share)
			b.Set(n, scenario.Place{Kind: scenario.RHS, Row: stage + 1}, value)
			b.Set(n, scenario.Place{Kind: scenario.Cost, Variable: stage}, fee)
			nodes = append(nodes, fmt.Sprintf("%s,%s,%v,%v,,", child, name, share, value), fmt.Sprintf("%s,%s,%v,,%d,%v", child, name, share, labels[stage], fee))
			grow(n, stage+1, child, probability*share, append(slices.Clip(history), fmt.Sprintf("%d,%v,%d,%v", labels[stage+1], value, labels[stage], fee)))
		}
	}
	nodes, paths = []string{"node,parent,probability,demand,before,fee", "root,,1,,,"}, []string{"scenario,probability,stage,demand,before,fee"}
	grow(scenario.Root, 0, "root", 1, nil)
	return must(b.Problem()), nodes, paths
}

// rank is one process of a cluster. Read must make no collective call, so it has none.
type rank struct {
	parallel.Communicator
	rank, size int
}

func (r rank) Rank() int { return r.rank }
func (r rank) Size() int { return r.size }

func TestLayoutsRowOrdersAndProcessesAgree(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	folder := t.TempDir()
	for range 25 {
		labels := []int64{2030, 2035, 2040, 2050}[:2+random.IntN(3)]
		want, nodes, paths := randomTables(random, labels)
		for _, rows := range [][]string{nodes, paths} {
			read := func(among parallel.Communicator) *scenario.Problem {
				random.Shuffle(len(rows)-1, func(a, b int) { rows[a+1], rows[b+1] = rows[b+1], rows[a+1] })
				source := table.Source{
					File: save(t, folder, "t.csv", strings.Join(rows, "\n")), Bind: append(demand[:1:1], table.Binding{Column: "fee", Cost: "buy_{before}"}),
				}
				private.Set(&source, &intake.Session{Among: among, Warn: func(warning.Code, string) {}})
				return must(table.Read(t.Context(), want.Model, want.Stages, labels, source))
			}
			whole := read(parallel.Alone{})
			checkEquivalent(t, whole, want)
			checkSame(t, read(parallel.Alone{}), whole)
			for k, size := 0, 2+random.IntN(3); k < size; k++ {
				checkShare(t, read(rank{rank: k, size: size}), whole, parallel.ShareOf(whole.Tree, k, size))
			}
		}
	}
}

func checkShare(t *testing.T, got, whole *scenario.Problem, share parallel.Share) {
	t.Helper()
	for n := range whole.Tree.Nodes() {
		var want []scenario.Change
		if share.Nodes[whole.Tree.Stage(n)].Has(n) {
			want = whole.Data.Changes(n, nil)
		}
		if !slices.Equal(got.Data.Changes(n, nil), want) || !slices.Equal(got.Places, whole.Places) || got.Tree.Probability(n) != whole.Tree.Probability(n) {
			t.Fatalf("in the share %v, node %d has %v, want %v", share, n, got.Data.Changes(n, nil), want)
		}
	}
	_, err := got.Sampled(scenario.Sample{Count: []int{2}})
	if err == nil || table.Write(filepath.Join(t.TempDir(), "t.parquet"), got) == nil {
		t.Error("a share passes for the whole problem")
	}
}

func TestRowsWithoutIdentifiersMayComeInAnyOrder(t *testing.T) {
	bind := append(demand[:1:1], table.Binding{Column: "fee", Cost: "buy_2"})
	rows := []string{"1,2,0.1", "1,3,0.2", "1,3,0.3", "1,,0.15", ",1,0.05", "0,9,0.2"}
	var first *scenario.Problem
	for range rows {
		rows = append(rows[1:], rows[0])
		p, _, err := readText(t, "demand,fee,probability\n"+strings.Join(rows, "\n"), bind, 1, 2)
		if err != nil {
			t.Fatal(err)
		}
		if first == nil {
			first = p
		}
		checkSame(t, p, first)
	}
}

func TestTooDeepATreeIsRefused(t *testing.T) {
	var text strings.Builder
	text.WriteString(lines(nodesHead + "0,,1,"))
	for n := range limits.TreeDepth {
		fmt.Fprintf(&text, "%d,%d,1,1\n", n+1, n)
	}
	_, _, err := readText(t, text.String(), demand, 1, 2)
	trial.CheckFault(t, err, "deeper than the limit")
}

func TestTooManyScenariosAreRefusedBeforeTheyAreStored(t *testing.T) {
	if testing.Short() {
		t.Skip("it reads 21 million rows")
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, _, err := readShop(t, table.Source{File: filepath.Join("testdata", "many.parquet"), Bind: demand}, 1, 2)
	runtime.ReadMemStats(&after)
	trial.CheckFault(t, err, "more than the limit of 20000000")
	if used := after.TotalAlloc - before.TotalAlloc; used > 400<<20 {
		t.Errorf("the refusal took %d MiB", used>>20)
	}
}

func TestReadStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	m, stages := shop(1, 2)
	if _, err := table.Read(ctx, m, stages, nil, table.Source{File: save(t, t.TempDir(), "t.csv", "demand\n1\n"), Bind: demand}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

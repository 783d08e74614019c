package decomposition_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/parallel/paralleltest"
	"github.com/phedge/phedge/splitting"
)

// solveInCluster returns each rank's result, after checking that they agree and
// that each block is in exactly one.
func solveInCluster(t *testing.T, size int, p *decomposition.BlockProblem, s decomposition.Settings, store engine.Checkpoints) *decomposition.BlockResult {
	t.Helper()
	results := make([]*decomposition.BlockResult, size)
	err := paralleltest.Run(size, func(c parallel.Communicator) (err error) {
		results[c.Rank()], err = decomposition.SolveBlocks(context.Background(), p, within(s, c, store))
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	whole := results[0]
	for _, r := range results[1:] {
		if r.Status != whole.Status || r.Iterations != whole.Iterations || r.LowerBound != whole.LowerBound || !slices.Equal(r.Prices, whole.Prices) {
			t.Fatalf("the ranks disagree: %+v and %+v", r.Summary, whole.Summary)
		}
		for b, block := range r.Blocks {
			if block != nil && whole.Blocks[b] != nil {
				t.Fatalf("two ranks hold block %d", b)
			} else if block != nil {
				whole.Blocks[b] = block
			}
		}
	}
	if slices.Contains(whole.Blocks, nil) {
		t.Fatal("no rank holds some block")
	}
	return whole
}

func TestBlocksInACluster(t *testing.T) {
	problems := []*decomposition.BlockProblem{ring(t, 20)}
	for seed := range uint64(12) {
		problems = append(problems, randomBlocks(t, seed).Problem)
	}
	all := []decomposition.Settings{{Penalty: decomposition.Penalty{Update: decomposition.BFGSUpdate}}, {Penalty: decomposition.Penalty{Update: decomposition.SingleUpdate}}}
	for _, m := range blockMethods {
		all = append(all, decomposition.Settings{Method: m.method})
	}
	for k, p := range problems {
		alone := mustSolveBlocks(t, p, decomposition.Settings{})
		for n, s := range all {
			r := solveInCluster(t, 2+(k+n)%4, p, s, nil)
			if r.Status != alone.Status || r.Certified != alone.Certified || math.Abs(r.Objective-alone.Objective) > 2e-4*math.Abs(alone.Objective)+2e-6 {
				t.Errorf("problem %d, settings %d: %+v, but alone %+v", k, n, r.Summary, alone.Summary)
			}
		}
	}
}

func TestOneRankStopsAllBlocks(t *testing.T) {
	p := ring(t, 12)
	err := paralleltest.Run(3, func(c parallel.Communicator) error {
		ctx, cancel := context.WithCancel(context.Background())
		defer cancel()
		r, err := decomposition.SolveBlocks(ctx, p, within(decomposition.Settings{Observer: func(p decomposition.Progress) {
			if c.Rank() == 1 && p.Iterations == 2 {
				cancel()
			}
		}}, c, nil))
		if err == nil && r.Status != splitting.Interrupted {
			err = fmt.Errorf("%+v", r.Summary)
		}
		return err
	})
	if err != nil {
		t.Error(err)
	}
	p.Blocks = append(p.Blocks, decomposition.CustomBlock{Name: "last", Solver: solverFunc(func(*decomposition.Subproblem) (decomposition.Response, error) {
		return decomposition.Response{}, errors.New("no licence")
	})})
	err = paralleltest.Run(3, func(c parallel.Communicator) error {
		_, err := decomposition.SolveBlocks(context.Background(), p, within(decomposition.Settings{}, c, nil))
		return err
	})
	if err == nil || strings.Count(err.Error(), `block "last": no licence`) != 3 {
		t.Errorf("every rank should report the block: %v", err)
	}
}

// blockStore keeps one checkpoint in memory, for all ranks.
type blockStore struct {
	mutex  sync.Mutex
	pieces map[string]map[int][]float64
	from   *blockStore
}

func (s *blockStore) Due() (bool, error) { return false, nil }
func (s *blockStore) Resuming() bool     { return s.from != nil }

func (s *blockStore) Save(write func(engine.Put)) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	write(func(name string, offset int, data []float64) {
		if s.pieces[name] == nil {
			s.pieces[name] = map[int][]float64{}
		}
		s.pieces[name][offset] = slices.Clone(data)
	})
	return nil
}

func (s *blockStore) Read(name string, visit func(int, []float64) error) (err error) {
	for offset, data := range s.from.pieces[name] {
		err = errors.Join(err, visit(offset, data))
	}
	return err
}

func TestBlocksResumeInAnotherCluster(t *testing.T) {
	p := ring(t, 30)
	for _, m := range blockMethods[:3] {
		s := decomposition.Settings{Method: m.method, Tolerance: 1e-6}
		straight := mustSolveBlocks(t, p, s)
		saved := &blockStore{pieces: map[string]map[int][]float64{}}
		s.MaxIterations = straight.Iterations / 2
		stopped := solveInCluster(t, 3, p, s, saved)
		again := solveInCluster(t, 1, p, s, &blockStore{pieces: map[string]map[int][]float64{}, from: saved})
		if stopped.Status != splitting.IterationLimit || again.Iterations != stopped.Iterations ||
			again.LowerBound < stopped.LowerBound || again.UpperBound != stopped.UpperBound || !slices.Equal(again.Blocks[7].X, stopped.Blocks[7].X) {
			t.Errorf("%s: stopped at %+v, resumed at %+v", m.name, stopped.Summary, again.Summary)
		}
		s.MaxIterations = 0
		resumed := solveInCluster(t, 2, p, s, &blockStore{from: saved})
		wantNear(t, m.name, []float64{resumed.Objective}, 2e-6*math.Abs(straight.Objective), straight.Objective)
		if !resumed.Certified || resumed.Iterations <= stopped.Iterations {
			t.Errorf("%s: %+v", m.name, resumed.Summary)
		}
	}
}

// within returns the settings of one process of a run.
func within(s decomposition.Settings, c parallel.Communicator, checkpoints engine.Checkpoints) decomposition.Settings {
	private.Set(&s, engine.Environment{Communicator: c, Checkpoints: checkpoints})
	return s
}

package integer

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/internal/solver/qp"
)

// benders is branch-and-Benders-cut: one search tree over the trunk, to which the pieces'
// relaxations give cuts as it goes. That is exact if the pieces are continuous. If they are
// not, the trunk must be binary, and lshaped.go does the rest.
type benders struct {
	*master
	*prover
	lShaped
	// bound is that of the master's tree, without the objective's constant.
	bound float64
	// masterWork is the present search's own, and fractionWork what fractional points have cost.
	masterWork   int64
	fractionWork float64
	// supplied is the version of the incumbent that the master knows, and next one that it is yet to be given.
	supplied int
	next     []float64
	// rise is by how much the last pass has raised the cost of the master's solution.
	rise float64
	// batch counts those of the passes, which take them in turn.
	batch   int
	failure error
	cancel  context.CancelFunc
}

const (
	// The master has a value for each of at most bendersGroups groups.
	bendersGroups = 64
	// The master's own gap leaves room for the pieces'.
	masterShare = proofShare - pieceShare
	// A cut must miss an integer point by the tolerance, and a fractional one by fractionMiss of the gap
	// over all groups. Cuts are dense, and weak ones slow every later node down.
	fractionMiss = 0.3
	// Fractional points are cut up to rootRounds times at the root and nodeRounds times at
	// other nodes, with at most fractionShare times the master's own work.
	rootRounds, nodeRounds, fractionShare = 30, 2, 0.1
	// A pass that finds no cut counts vainWeight times more.
	vainWeight = 10
)

func (r *recourse) benders(ctx context.Context, p *prover) error {
	m, rows, err := newMaster(ctx, r, bendersGroups)
	if err != nil {
		return err
	}
	b := &benders{master: m, prover: p, bound: math.Inf(-1), lShaped: newLShaped()}
	if rows, err = b.stabilise(ctx, rows); err != nil || math.IsInf(b.bound, 0) {
		b.report()
		return err
	}
	if err := b.branch(ctx, rows); err != nil {
		return err
	}
	for b.nextPending() != nil && err == nil {
		if err = b.refinePending(ctx); err == nil {
			err = b.rest(ctx)
		}
	}
	b.report()
	b.exhausted = err == nil
	return err
}

// report gives the record the bound.
func (b *benders) report() {
	b.lower = max(b.lower, min(b.form.Constant+b.bound, b.excludedBound()))
	b.prove("Benders decomposition", b.lower)
}

// rest is where a turn may end. Every process must call it.
func (b *benders) rest(ctx context.Context) error {
	b.report()
	return b.search.rest(ctx, b.prover)
}

// branch searches the master's tree.
func (b *benders) branch(ctx context.Context, rows []qp.Row) error {
	inner, cancel := context.WithCancel(ctx)
	defer cancel()
	b.cancel, b.agent = cancel, engine.Branching
	solver := mip.New(b.withRows(rows), b.program.integer)
	if b.failure = b.catchUp(); b.failure != nil {
		return b.failure
	}
	result := solver.Search(inner, mip.Settings{
		RelativeGap: masterShare * b.record.relative, AbsoluteGap: masterShare * b.record.absolute, Offset: b.form.Constant, Memory: b.treeMemory(), Debug: b.known,
		Callback: func(_ context.Context, at mip.Point) (reply mip.Reply) {
			b.guard(ctx, at.Progress, func() (err error) {
				reply, err = b.reply(ctx, at)
				return err
			})
			return reply
		},
		Observer: func(at mip.Progress) { b.guard(ctx, at, func() error { return b.refineDue(ctx) }) },
		Supply: func() (x []float64) {
			x, b.next = b.next, nil
			return x
		},
	})
	b.guard(ctx, mip.Progress{Nodes: result.Nodes, Work: solver.Work(), Bound: result.Bound}, func() error { return nil })
	return b.failure
}

// guard runs a step inside the master's search, which every process repeats. They agree first
// that none was stopped, since a stopped search no longer keeps in step with the others.
func (b *benders) guard(ctx context.Context, at mip.Progress, step func() error) {
	if b.failure != nil {
		return
	}
	if b.failure = b.agree(ctx); b.failure == nil {
		b.work += float64(at.Work - b.masterWork)
		b.masterWork, b.nodes, b.bound = at.Work, at.Nodes, max(b.bound, at.Bound)
		b.failure = b.rest(ctx)
	}
	if b.failure == nil {
		b.failure = step()
	}
	if b.failure == nil {
		b.failure = b.catchUp()
	}
	if b.failure != nil {
		b.cancel()
	}
}

// catchUp has the incumbent ready for the master, if it is new.
func (b *benders) catchUp() (err error) {
	if b.supplied != b.record.version {
		b.supplied = b.record.version
		b.next, err = b.solution(b.record.plan.Data)
	}
	return err
}

func (b *benders) reply(ctx context.Context, at mip.Point) (reply mip.Reply, err error) {
	if at.Integral {
		if reply.Rows, err = b.judge(ctx, at.X); err == nil {
			err = b.catchUp()
		}
		if b.next != nil {
			reply.Solutions, b.next = [][]float64{b.next}, nil
		}
		return reply, err
	}
	if at.Depth == 0 && at.Round >= rootRounds || at.Depth > 0 && (at.Round >= nodeRounds || b.fractionWork > fractionShare*float64(b.masterWork)) {
		return reply, nil
	}
	before := b.work
	reply.Rows, err = b.separate(ctx, b.point(at.X, false), at.X, b.fractionMiss(at.Objective), nil)
	if b.fractionWork += b.work - before; len(reply.Rows) == 0 {
		b.fractionWork += vainWeight * (b.work - before)
	}
	return reply, err
}

// fractionMiss returns by how much a cut must miss a fractional point with that objective.
func (b *benders) fractionMiss(objective float64) float64 {
	gap := min(b.record.Upper-b.form.Constant-objective, usualGap*math.Abs(objective))
	return max(rowTolerance, fractionMiss*gap/b.unit/float64(b.groups()))
}

// usualGap is the share of the objective that stands for the gap while there is no good plan.
const usualGap = 0.01

// judge returns the rows that an integer point of the master violates. If there are none,
// the point has been evaluated, and the master may take it.
func (b *benders) judge(ctx context.Context, x []float64) ([]qp.Row, error) {
	point := b.point(x, true)
	if e := b.evaluations[b.key(point)]; e != nil {
		return b.integerCuts(ctx, e, point)
	}
	e := b.newEvaluation(point)
	rows, err := b.separate(ctx, point, x, rowTolerance, e)
	if err == nil {
		err = b.total(e)
	}
	switch {
	case err != nil:
		return nil, err
	case b.continuous:
		if len(rows) == 0 && b.binary && math.IsInf(e.later.Lower, 1) {
			rows = append(rows, b.exclusion(point))
		}
		return rows, b.offer(ctx, e.plan, e.first.Upper+e.later.Upper)
	case len(rows) > 0:
		// The cheap cuts come first, and most points never get past them (Angulo, Ahmed and Dey, 2016).
		return rows, nil
	}
	return b.evaluate(ctx, e)
}

// separate solves the pieces' relaxations at a point, and returns the cuts that x misses by
// more than least. It stops between batches once they have lifted x above the incumbent. If e
// is not nil, it is told what the relaxations prove.
func (b *benders) separate(ctx context.Context, point, x []float64, least float64, e *evaluation) (rows []qp.Row, err error) {
	count := b.batchCount()
	if b.spread < count {
		count = 1
	}
	objective := b.form.Constant + b.program.cost(x)
	b.rise = 0
	for _, p := range b.pieces {
		p.cut.flat(len(p.links))
	}
	for done := 0; done < count && (objective+b.rise < b.record.Upper || len(rows) == 0); done++ {
		b.batch++
		batch := b.batch % count
		err := b.eachPiece(ctx, func(ctx context.Context, k int, p *piece) error {
			if p.subtree%count != batch {
				return nil
			}
			answer, err := p.bendersCut(ctx, point)
			if answer != nil && b.strengthening {
				answer, err = p.strengthen(ctx, point, answer)
			}
			if e != nil {
				e.note(k, p, answer)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
		cuts, err := b.gather(point)
		if err != nil {
			return nil, err
		}
		for g := range cuts {
			if g%b.spread%count != batch {
				continue
			}
			row, ok := b.row(g, &cuts[g], b.bounds(), point)
			if miss := excess(row, x); ok && (miss > least || cuts[g].feasibility && miss > rowTolerance) {
				if rows = append(rows, row); !cuts[g].feasibility {
					b.rise += b.unit * miss
				}
			}
		}
	}
	return rows, nil
}

// note takes a piece's relaxation, whose answer is nil unless it has an optimum.
func (e *evaluation) note(k int, p *piece, answer *qp.Solution) {
	switch part := &e.parts[k]; {
	case p.cut.feasibility:
		part.Lower = math.Inf(1)
	case answer != nil:
		fractional := false
		for j, v := range answer.X[len(p.links):] {
			fractional = fractional || p.integer[len(p.links)+j] && math.Abs(v-math.Round(v)) > wholeness*wholeness
		}
		if part.Raise(answer.Bound); !fractional && part.Offer(answer.Objective) {
			p.write(e.plan.Data, answer.X)
		}
	}
}

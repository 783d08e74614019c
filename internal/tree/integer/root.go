package integer

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
)

const (
	// Cuts are made at the point that lies inOut of the way from the centre to the master's
	// solution, and the centre then moves drift of that way (Fischetti, Ljubić and Sinnl, 2017).
	inOut, drift = 0.5, 0.3
	// The rounds end after rootStalls in a row that each close less than stallShare of the gap.
	rootStalls, stallShare = 5, 0.004
	// The first flatRounds are no stalls while their cuts are deepShare of the gap deep: the bound
	// starts as the relaxation's, and moves only once a whole face of the master is cut off.
	flatRounds, deepShare = 30, 0.1
	// A row leaves the master's relaxation after it was slack rowAge times in a row.
	rowAge = 5
)

// stabilise solves the master's relaxation by cuts that stay near the relaxation's optimum,
// while the pieces strengthen their own relaxations. It returns the rows that have mattered lately.
func (b *benders) stabilise(ctx context.Context, rows []qp.Row) ([]qp.Row, error) {
	lp := solver.Proving(&b.program.Problem, solver.Auto)
	centre := b.point(b.relaxation.plan.Data, false)
	ages := make([]int, len(rows))
	var basis qp.Basis
	b.strengthening = true
	defer func() {
		b.strengthening = false
		for _, p := range b.pieces {
			p.separator = nil
		}
	}()
	for round, stalls := 0, 0; ; round++ {
		before := lp.Work()
		lp.SetExtraRows(rows)
		lp.Load(&basis)
		answer := lp.Solve(ctx)
		if err := b.agree(ctx); err != nil {
			return nil, err
		}
		if b.work += float64(lp.Work() - before); answer.Status != qp.Optimal {
			if answer.Status == qp.Infeasible {
				b.bound = math.Inf(1)
			}
			return rows, nil
		}
		gap := min(b.record.Upper-b.form.Constant-answer.Bound, 10*usualGap*math.Abs(answer.Bound))
		if stalls++; answer.Bound-b.bound > stallShare*max(gap, b.record.allowed()) || b.rise > deepShare*gap && round < flatRounds {
			stalls = 0
		}
		b.bound = max(b.bound, answer.Bound)
		lp.Save(&basis)
		rows, ages = dropOld(rows, ages, answer.RowDual[len(b.program.RowLower):], &basis)
		if err := b.rest(ctx); err != nil || stalls >= rootStalls {
			return rows, err
		}
		var more []qp.Row
		for _, way := range [...]float64{inOut, 1} {
			if len(more) > 0 || way < 1 && stalls >= rootStalls/2 {
				continue
			}
			point := b.point(answer.X, false)
			for j, v := range point {
				point[j] = centre[j] + way*(v-centre[j])
			}
			var err error
			if more, err = b.separate(ctx, point, answer.X, b.fractionMiss(answer.Bound)/10, nil); err != nil {
				return nil, err
			}
		}
		if len(more) == 0 {
			return rows, nil
		}
		for j := range centre {
			centre[j] += drift * (answer.X[j] - centre[j])
		}
		rows, ages = append(rows, more...), append(ages, make([]int, len(more))...)
	}
}

// dropOld removes the extra rows that have long had no price, also from a basis.
func dropOld(rows []qp.Row, ages []int, prices []float64, basis *qp.Basis) ([]qp.Row, []int) {
	keep, kept := make([]bool, len(rows)), 0
	for k, row := range rows {
		if ages[k]++; prices[k] != 0 {
			ages[k] = 0
		}
		if keep[k] = ages[k] <= rowAge; keep[k] {
			rows[kept], ages[kept] = row, ages[k]
			kept++
		}
	}
	basis.DropExtraRows(keep)
	return rows[:kept], ages[:kept]
}

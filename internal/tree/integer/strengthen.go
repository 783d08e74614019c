package integer

import (
	"context"

	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/internal/solver/qp"
)

// strengthen adds to a piece's relaxation the cutting planes that its answer at a fractional
// point violates, and makes the Benders cut again. The planes hold for all whole values of the
// links, so later cuts see what rounding does to a scenario (Bodur, Dash, Günlük and Luedtke, 2017).
func (p *piece) strengthen(ctx context.Context, point []float64, answer *qp.Solution) (*qp.Solution, error) {
	if p.separator == nil {
		p.separator = mip.NewSeparator(&p.Problem, p.integer)
	}
	before := p.separator.Work()
	more := p.separator.Cuts(answer.X)
	if p.work += p.separator.Work() - before; len(more) == 0 {
		return answer, nil
	}
	p.extra, p.ages = dropOld(p.extra, p.ages, answer.RowDual[len(p.RowLower):], &p.basis)
	p.extra, p.ages = append(p.extra, more...), append(p.ages, make([]int, len(more))...)
	if lp := p.relaxed; lp != nil {
		lp.SetExtraRows(p.extra)
		lp.Load(&p.basis)
	}
	return p.bendersCut(ctx, point)
}

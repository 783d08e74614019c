package interior

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/solver/qp"
)

// method is the iteration on one problem, with all its working memory.
type method struct {
	scaled
	problem *qp.Problem
	account *account
	system  *system
	checker qp.Checker
	tactic  tactic

	bounds      []bound
	levels      []float64
	at          point
	step, trial direction
	errors      residuals
	// theta is the sum of dual/slack over each unknown's bounds.
	theta []float64
	// target is the change asked of each product slack·dual, and yield how far
	// each row's value would then move at an unchanged price.
	target, yield []float64
	proximal      proximal
	// allowed is the error at which refinement aims, and excused that which is
	// not blamed on the proximal weights.
	allowed, excused allowance
	// refining is cleared when the factors prove accurate enough for this
	// iteration. inaccuracy is the worst error left, in multiples of the excused.
	refining   bool
	inaccuracy float64
	candidate  qp.Solution
}

func newMethod(p *qp.Problem, a *account) *method {
	n, m := len(p.Cost), len(p.RowLower)
	return &method{
		scaled: newScaled(n, m), problem: p, account: a, system: newSystem(p, a),
		errors: residuals{gradient: make([]float64, n+m), row: make([]float64, m)},
		theta:  make([]float64, n+m), yield: make([]float64, m),
	}
}

// goal tells a run when to end.
type goal struct {
	tolerance float64
	// settles, for an auxiliary problem, tells whether an iterate answers the real question.
	settles func(*qp.Solution) bool
}

// outcome is a run's best iterate, with its worst residual.
type outcome struct {
	qp.Solution
	miss float64
}

// maxSteps ends a run that creeps on without stalling.
const maxSteps = 500

// run iterates from a cold start until the goal is met or progress ends.
func (me *method) run(ctx context.Context, t tactic, g goal) outcome {
	me.tactic, me.proximal = t, proximal{rho: t.proximal, delta: t.proximal, floor: 1e-8 * t.proximal}
	me.inaccuracy = 0
	me.load(me.problem, me.system, t.logarithmic)
	me.listBounds()
	me.account.work += int64(50*me.system.size() + 100*len(me.theta))
	best := outcome{Solution: blank(me.problem, qp.Failed), miss: math.Inf(1)}
	if me.emptyRowFails(&best.Solution, g.tolerance) {
		return best
	}
	if me.start(ctx) == nil {
		me.iterate(ctx, g, &best)
	}
	if best.Status == qp.Failed && me.limited(ctx) {
		best.Status = qp.Stopped
	}
	return best
}

func (me *method) iterate(ctx context.Context, g goal, best *outcome) {
	watch := watchdog{patience: me.tactic.patience}
	for steps := 0; ; steps++ {
		me.measure()
		if steps > 0 {
			me.report(g)
		}
		last := me.limited(ctx) || steps == maxSteps || watch.stalled(&me.errors)
		if me.judge(best, g, last) || last {
			return
		}
		if me.findStep(ctx) != nil {
			me.judge(best, g, true)
			return
		}
		me.advance()
		me.account.iterations++
	}
}

func (me *method) limited(ctx context.Context) bool {
	return ctx.Err() != nil || me.account.halted || me.account.iterations >= me.account.MaxIterations
}

func (me *method) report(g goal) {
	if me.account.Observer == nil {
		return
	}
	r := &me.errors
	progress := Progress{
		Iteration: me.account.iterations, Objective: math.NaN(), DualObjective: math.NaN(),
		PrimalResidual: r.primal / r.primalSize, DualResidual: r.dual / r.dualSize,
	}
	if g.settles == nil {
		progress.Objective = me.constant + me.objectiveUnit*r.objective
		progress.DualObjective = me.constant + me.objectiveUnit*r.dualObjective
		progress.method = me
	}
	me.account.halted = !me.account.Observer(progress)
}

// watchdog notices when none of the errors that still matter falls any more.
type watchdog struct {
	// marks are the errors when each last counted as progress.
	marks          [3]float64
	idle, patience int
}

func (w *watchdog) stalled(r *residuals) bool {
	if math.IsNaN(r.objective+r.dualObjective+r.mu) || max(r.primalSize, r.dualSize) > 1e30 {
		return true
	}
	w.idle++
	if r.mu < 1e-20 {
		w.idle += w.patience / 10 // An iterate so close to the boundary does not recover.
	}
	floors := [...]float64{1e-14, 1e-14, 1e-16 * (1e-6 + math.Abs(r.objective))}
	for k, e := range [...]float64{r.primal, r.dual, r.complementarity} {
		if w.marks[k] == 0 || w.marks[k] > floors[k] && e < 0.7*w.marks[k] {
			w.marks[k], w.idle = max(e, floors[k]), 0
		}
	}
	return w.idle > w.patience
}

package engine

import (
	"context"
	"math"

	"github.com/phedge/phedge/splitting"
)

// run is a job under way. It has ended once status is not Running.
type run struct {
	Job
	Counters
	schedule
	status splitting.Status
	by     Agent
	z      []float64
	// paid is the method's work that the credit already counts.
	paid float64
	// unlimited lets the present turn ignore the credit.
	unlimited bool
}

// Run takes a job to its end. A limit, a cancelled context and a [NoOptimum] are
// outcomes; only a failure is an error. A run that stops early saves a checkpoint.
func Run(ctx context.Context, job Job) (Outcome, error) {
	r := &run{Job: job, Counters: Counters{Iterations: job.Earlier, Budget: Budget{Share: 1}}, by: Steps}
	var reason string
	err := r.solve(ctx)
	if err != nil {
		if r.status, reason, err = Ending(err); err != nil {
			return Outcome{}, err
		}
	}
	if r.Bounder.Findings().Closed && (StoppedEarly(r.status) || r.status == splitting.NumericalError) {
		r.status, reason = splitting.Optimal, ""
	}
	if StoppedEarly(r.status) && r.Checkpoints != nil && r.Iterations > 0 {
		err = r.save()
	}
	return Outcome{Progress: r.progress(), Status: r.status, Reason: reason, Iterate: r.z}, err
}

func (r *run) solve(ctx context.Context) error {
	if err := r.begin(ctx); r.over(err) {
		return err
	}
	stall := Breakdown("the cutting planes have stalled; try another method, or a wider tolerance")
	if r.Method != nil {
		stall = r.iterate(ctx)
		if status, _, _ := Ending(stall); status != splitting.NumericalError {
			return stall
		}
	}
	// There are no steps, or they have broken down.
	for going := r.Bounder.TakeOver(); going; {
		round, err := r.Bounder.Round(ctx, math.Inf(1))
		if err == nil {
			err = r.concludeRound(ctx, round)
		}
		if going = round.Advanced; r.over(err) {
			return err
		}
	}
	return stall
}

func (r *run) over(err error) bool { return err != nil || r.status != splitting.Running }

func (r *run) begin(ctx context.Context) (err error) {
	if r.Resuming() {
		r.Counters, r.z, err = r.Store.Restore(ctx, r.Checkpoints)
		if r.last = r.Steps; r.Iterations >= r.MaxIterations {
			r.status = splitting.IterationLimit
		}
		return err
	}
	if err = r.Bounder.Begin(ctx); err == nil && r.CountRounds {
		err = r.conclude(ctx)
	}
	return err
}

// lead gives a [Leader] its rounds.
func (r *run) lead(ctx context.Context) error {
	for leader, ok := r.Bounder.(Leader); ok && leader.Leads(); {
		round, err := r.Bounder.Round(ctx, math.Inf(1))
		if err == nil {
			if r.by = round.By; round.By == Cuts {
				r.Rounds++
			}
			err = r.conclude(ctx)
		}
		if r.over(err) {
			return err
		}
	}
	return nil
}

// iterate hands the method's steps to the fixed-point driver.
func (r *run) iterate(ctx context.Context) error {
	if err := r.lead(ctx); r.over(err) {
		return err
	}
	if err := r.takeTurn(ctx); r.over(err) {
		return err
	}
	z, weights, err := r.Method.Start(r.z)
	if err != nil {
		return err
	}
	memory, err := r.memory(len(z))
	if err != nil {
		return err
	}
	// Every process meets a NoOptimum in the same call, so the driver need not spread it.
	var end error
	agreed := func(err error) error {
		if _, ok := err.(*NoOptimum); ok { //nolint:errorlint // a wrapped one is a block's own failure
			end = err
			return nil
		}
		return err
	}
	problem := splitting.FixedPoint{
		Weights: weights,
		Step: func(next, z []float64) error {
			err := agreed(r.Method.Step(ctx, next, z))
			if end != nil {
				copy(next, z)
			}
			return err
		},
		Review: func(p splitting.Progress, z, next []float64) (v splitting.Verdict, err error) {
			if end == nil {
				v.Restart, err = r.review(ctx, p, z, next)
			}
			if v.Status, err = r.status, agreed(err); end != nil {
				v.Status = splitting.NumericalError
			}
			return v, err
		},
	}
	if r.Communicator.Size() > 1 {
		problem.Sum = r.Communicator.Sum
	}
	result, err := splitting.Iterate(ctx, problem, z, splitting.Settings{
		MaxIterations: math.MaxInt, Acceleration: r.Acceleration, Relaxation: r.Relaxation, Memory: memory,
	})
	if err != nil {
		return err
	}
	if r.z = result.Point; end == nil {
		r.status = result.Status
	}
	return end
}

const (
	// Anderson acceleration keeps mostMemory steps, or down to leastMemory where
	// their two vectors each would have over memoryEntries (800 MB) in a process.
	leastMemory, mostMemory, memoryEntries = 3, 10, 50e6
	// mostRounds limits a turn whose rounds the iteration limit does not count.
	mostRounds = 50
)

func (r *run) memory(length int) (int, error) {
	if r.Acceleration != splitting.Anderson {
		return 0, nil
	}
	longest := []float64{float64(length)}
	err := r.Communicator.Max(longest)
	return int(max(leastMemory, min(mostMemory, memoryEntries/(1+longest[0])))), err
}

// review follows each step: bounds if they are due, the bounder's turn, and the penalty.
func (r *run) review(ctx context.Context, p splitting.Progress, z, next []float64) (restart bool, err error) {
	r.Steps, r.by = r.Steps+1, Steps
	p.Iteration, r.z = r.Steps, next
	parts := [...]func(context.Context) error{r.takeTurn, r.conclude}
	if r.CountRounds {
		parts[0], parts[1] = parts[1], parts[0]
	}
	if err := r.tryBounds(ctx, p.Rejected); err != nil {
		return false, err
	}
	for _, part := range parts {
		if err := part(ctx); r.over(err) {
			return false, err
		}
	}
	return r.Method.Adapt(p, z, next)
}

// tryBounds has the last step evaluated, if that is due.
func (r *run) tryBounds(ctx context.Context, rejected bool) error {
	outlook, err := r.Bounder.Absorb(r.Credit)
	final := r.Iterations+1 >= r.MaxIterations
	if r.unlimited = false; err != nil || r.Bounder.Findings().Closed || rejected && !final {
		return err
	}
	var due bool
	if due, r.unlimited = r.due(r.Steps, r.Method.State().Work, outlook, final); !due {
		return nil
	}
	if outlook == Near {
		r.Share = max(r.Share, nearShare)
	}
	work := func() float64 { return r.Method.State().Work + r.Bounder.Findings().Work }
	before := work()
	err = r.Bounder.Evaluate(ctx)
	r.paidAt = r.Method.State().Work + work() - before
	return err
}

// takeTurn gives the bounder rounds for as long as they advance and stay within their share.
func (r *run) takeTurn(ctx context.Context) error {
	work := r.Method.State().Work
	r.Credit, r.paid = r.Credit+r.Share*(work-r.paid), work
	first, rounds := r.Bounder.Findings(), 0
	if math.IsInf(first.NextWork, 1) {
		r.Credit = min(r.Credit, 0) // Credit that no round could use is not saved up.
	}
	for found := first; r.CountRounds || rounds < mostRounds && !found.Closed; {
		allowed := r.Credit
		if r.unlimited {
			allowed = math.MaxFloat64
		}
		if allowed < found.NextWork {
			break
		}
		round, err := r.Bounder.Round(ctx, allowed)
		before := found
		if found = r.Bounder.Findings(); found.Closed || found.Bounds != before.Bounds {
			r.by = round.By
		}
		if r.Credit -= found.Work - before.Work; round.Evaluated {
			rounds++
		}
		switch {
		case err != nil || !r.CountRounds:
		case round.Evaluated:
			err = r.concludeRound(ctx, round)
		default:
			err = r.judge(ctx)
		}
		if r.over(err) {
			return err
		}
		if !round.Advanced {
			r.Credit = min(r.Credit, 0)
			break
		}
	}
	r.adapt(first.Bounds, r.Bounder.Findings().Bounds, rounds)
	return nil
}

func (r *run) judge(ctx context.Context) error {
	optimal, err := r.Bounder.Judge(ctx)
	if optimal {
		r.status = splitting.Optimal
	}
	return err
}

func (r *run) concludeRound(ctx context.Context, round Round) error {
	if r.by = round.By; r.CountRounds && round.By == Cuts {
		r.Rounds++
	}
	return r.conclude(ctx)
}

// conclude ends an iteration.
func (r *run) conclude(ctx context.Context) error {
	r.Iterations++
	err := r.judge(ctx)
	if r.Observer != nil {
		r.Observer(r.progress())
	}
	if !r.over(err) && r.Iterations >= r.MaxIterations {
		r.status = splitting.IterationLimit
	}
	if r.over(err) || r.Checkpoints == nil {
		return err
	}
	if due, err := r.Checkpoints.Due(); err != nil || !due {
		return err
	}
	return r.save()
}

func (r *run) progress() Progress {
	nan := math.NaN()
	p := Progress{Counters: r.Counters, Bounds: r.Bounder.Findings().Bounds, State: State{Primal: nan, Dual: nan, Penalty: nan}, By: r.by}
	if r.Method != nil {
		p.State = r.Method.State()
	}
	return p
}

func (r *run) save() error {
	if r.BeforeSave != nil {
		if err := r.BeforeSave(); err != nil {
			return err
		}
	}
	return r.Checkpoints.Save(func(put Put) { r.Store.Save(put, r.Counters, r.z) })
}

package block

import (
	"cmp"
	"context"
	"math"
	"slices"
)

const (
	// maxSweeps limits the passes over the parts in one subproblem. The next
	// subproblem goes on from where they got to.
	maxSweeps = 200
	// settled is the relative change of the marginal prices that ends the passes.
	settled = 1e-11
	// roundedLevel is the share of a level that counts in the prices' size, where all else vanishes.
	roundedLevel = 1e-4
)

// Prox implements [Block]. Only a smooth penalty ties the parts together, so
// minimising over each in turn converges.
func (j *Joint) Prox(ctx context.Context, r *Request, a *Answer) error {
	clear(a.Level)
	for _, p := range j.parts {
		p.addLevel(a.Level, 1)
	}
	a.Work = 0
	for range maxSweeps {
		moved, size := 0.0, 0.0
		a.Miss = 0
		for n := range j.parts {
			p := &j.parts[n]
			p.addLevel(a.Level, -1)
			own := &p.request
			for k, slot := range p.slots {
				own.Price[k], own.Penalty[k], own.Target[k] = r.Price[slot], r.Penalty[slot], r.Target[slot]-a.Level[slot]
			}
			if own.Weight = r.Weight; r.Center != nil {
				own.Center = p.own(r.Center)
			}
			before := append([]float64(nil), p.answer.Level...)
			if err := p.Prox(ctx, own, p.answer); err != nil || p.answer.Status != Solved {
				a.Status = p.answer.Status
				return cmp.Or(err, j.blame(ctx, a.Status))
			}
			p.addLevel(a.Level, 1)
			a.Work, a.Miss = a.Work+p.answer.Work, max(a.Miss, p.answer.Miss)
			for k, t := range p.answer.Level {
				// A move of the first part leaves no other out of date.
				if n > 0 {
					moved += own.Penalty[k] * math.Abs((t-before[k])*t)
				}
				size += (math.Abs(own.Price[k]) + own.Penalty[k]*(math.Abs(t-own.Target[k])+roundedLevel*math.Abs(t))) * math.Abs(t)
			}
		}
		if moved <= settled*size {
			break
		}
		a.Miss = max(a.Miss, moved/size)
	}
	j.collect(a)
	return nil
}

func (p *part) addLevel(level []float64, sign float64) {
	for k, slot := range p.slots {
		level[slot] += sign * p.answer.Level[k]
	}
}

// Lagrangian implements [Block].
func (j *Joint) Lagrangian(ctx context.Context, price []float64, costless bool, a *Answer) error {
	worst := Solved
	a.Bound, a.Work = 0, 0
	for _, p := range j.parts {
		for k, slot := range p.slots {
			p.request.Price[k] = price[slot]
		}
		if err := p.Lagrangian(ctx, p.request.Price, costless, p.answer); err != nil {
			return err
		}
		worst, a.Bound, a.Work = max(worst, p.answer.Status), a.Bound+p.answer.Bound, a.Work+p.answer.Work
	}
	if worst <= Ray {
		j.collect(a)
		j.gather(a.Ray, func(own *Answer) (Point, bool) { return own.Ray, own.Status == Ray })
	}
	a.Status = worst
	return j.blame(ctx, worst)
}

// blame takes the name of the first member whose own set is empty, if that is the status.
func (j *Joint) blame(ctx context.Context, status Status) error {
	for k := 0; status == Infeasible && k < len(j.members); k++ {
		s := j.members[k].Shape()
		zeros, a := make([]float64, len(s.Rows)), NewAnswer(s)
		r := Request{Price: zeros, Target: zeros, Penalty: slices.Repeat([]float64{1}, len(zeros))}
		if err := j.members[k].Prox(ctx, &r, a); err != nil || a.Status == Infeasible {
			j.shape.Name = s.Name
			return err
		}
	}
	return nil
}

func (j *Joint) collect(a *Answer) {
	a.Status = Solved
	j.gather(a.Point, func(own *Answer) (Point, bool) { return own.Point, true })
	for _, p := range j.parts {
		copy(a.Duals[p.dual:], p.answer.Duals)
	}
}

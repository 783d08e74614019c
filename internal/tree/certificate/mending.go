package certificate

import (
	"math"

	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/model"
)

// A plan that stops just short of a penalty has a price that knows nothing of it. So a row's miss is
// also valued at what it would cost to mend, by the dearest variable of the row that could.

// slightShare is the share of a column's largest coefficient under which it mends no row.
const slightShare = 1e-3

// mender is what the model says of a variable as a means to mend its rows.
type mender struct {
	// least is the smallest coefficient that it mends with, and booked its cost in rows that keep account for the objective.
	least, booked float64
}

func mendersOf(m *model.Model) []mender {
	menders, accounts := make([]mender, len(m.Variables)), make([]float64, len(m.Rows))
	for j, v := range m.Variables {
		if rows, values := m.Matrix.Column(j); len(rows) == 1 && values[0] != 0 && !v.Integer {
			accounts[rows[0]] = max(accounts[rows[0]], math.Abs(v.Cost/values[0]))
		}
	}
	for j := range menders {
		rows, values := m.Matrix.Column(j)
		least, booked := 0.0, 0.0
		for k, i := range rows {
			if a := math.Abs(values[k]); accounts[i] > 0 && len(rows) > 1 {
				booked = max(booked, a*accounts[i])
			} else {
				least = max(least, slightShare*a)
			}
		}
		menders[j] = mender{least, booked}
	}
	return menders
}

// addMending charges for moving a row of a stage by some change, among terms of some size.
func (w *walk) addMending(stage, i int, values []float64, change, size float64) {
	miss := math.Abs(change) - staged.Rounding*size
	if miss <= 0 {
		return
	}
	p, price := w.problem, 0.0
	for _, t := range w.terms[w.start[i]:w.start[i+1]] {
		j := int(t.variable)
		if t.place >= 0 {
			t.value = values[t.place]
		}
		if p.Stages[j] != stage || p.Model.Variables[j].Integer || math.Abs(t.value) <= w.menders[j].least {
			continue
		}
		cost, lower, upper := w.variable(j, values)
		if rises := change*t.value > 0; rises && w.x[j] < upper || !rises && w.x[j] > lower {
			price = max(price, (cost*math.Copysign(1, change*t.value)+w.menders[j].booked)/math.Abs(t.value))
		}
	}
	weight := p.Tree.Probability(w.path[stage].node)
	if p.Risk.Weight > 0 {
		weight = min(1, weight/(1-p.Risk.Level))
	}
	w.sums[mending] += weight * price * miss
}

package awkward

import (
	"math"

	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// lots is lot sizing with a charge for each order, in pallets or in bulk.
func (d *drawing) lots() {
	size, m, penalty, room, stock := d.pick(1, 1, 7, 2.5), d.bigM(60), d.penalty(), d.pick(15, 40, inf), -1
	charge, price := d.whole(10, 120), d.decimal(1, 4)
	for period := range max(2, d.stages) {
		stage := min(period, d.stages-1)
		order, amount := d.count("order", stage, 0, 1, charge), d.variable("amount", stage, 0, inf, size*price)
		d.integer[amount] = size != 1 && !d.relaxed
		d.row("link", model.AtMost, 0, terms{amount: size, order: -m})
		balance := terms{amount: size}
		if stock >= 0 {
			balance[stock] = d.pick(1, 1, 0.9)
		}
		stock = d.variable("stock", stage, 0, room, d.decimal(0, 2))
		if balance[stock] = -1; size != 1 || d.chance(0.7) {
			balance[d.variable("short", stage, 0, inf, penalty)] = 1
		}
		d.varyRHS(d.row("demand", model.Equal, d.whole(0, 30), balance), func() float64 { return d.whole(0, 40) })
		if d.chance(0.2) {
			d.varyCost(amount, func() float64 { return size * d.decimal(1, 6) })
		}
	}
}

// sites opens and sizes sites now, which serve a demand in each later stage.
func (d *drawing) sites() {
	var sizes []int
	m := d.bigM(100)
	for range 2 + d.IntN(2) {
		open, size := d.count("open", 0, 0, 1, d.whole(20, 300)), d.variable("size", 0, 0, d.pick(inf, inf, 45), d.decimal(0, 3))
		d.row("link", model.AtMost, 0, terms{size: 1, open: -m})
		if sizes = append(sizes, size); d.chance(0.3) {
			d.row("least", model.AtLeast, 0, terms{size: 1, open: -d.whole(10, 40)})
		}
	}
	for stage := min(1, d.stages-1); stage < d.stages; stage++ {
		served := terms{}
		if d.chance(0.7) {
			served[d.variable("lost", stage, 0, inf, d.penalty())] = 1
		}
		for k, size := range sizes {
			flow := d.variable("flow", stage, 0, inf, d.decimal(1, 9))
			limit := terms{flow: 1, size: -1}
			if served[flow] = 1; k == 0 && d.chance(0.4) {
				limit[d.count("hire", stage, 0, d.pick(1, 3), d.whole(30, 200))] = -d.whole(10, 30)
			}
			if row := d.row("limit", model.AtMost, 0, limit); d.chance(0.3) {
				d.vary(stage, scenario.Place{Kind: scenario.Coefficient, Row: row, Variable: size}, func() float64 { return -d.pick(0, 0.6, 1, 1) + 0 })
			}
		}
		d.varyRHS(d.row("demand", model.AtLeast, 30, served), func() float64 { return d.decimal(0, 70) })
	}
}

// sequence orders three jobs now, whose times follow. Its Ms stand on both sides of the rows.
func (d *drawing) sequence() {
	m, last := d.bigM(200), d.stages-1
	var starts []int
	var lengths []float64
	for range 3 {
		start, length := d.variable("start", last, d.pick(0, 0, 4), d.pick(inf, 500), 0), d.decimal(2, 15)
		late := d.variable("late", last, 0, d.pick(inf, inf, 30), d.whole(1, 9))
		d.varyRHS(d.row("due", model.AtMost, 10, terms{start: 1, late: -1}), func() float64 { return d.whole(0, 25) })
		for k, other := range starts {
			first := d.count("first", 0, 0, 1, d.pick(0, 0, -3))
			d.row("before", model.AtMost, m-length, terms{start: 1, other: -1, first: m})
			d.row("after", model.AtMost, -lengths[k], terms{other: 1, start: -1, first: -m})
		}
		starts, lengths = append(starts, start), append(lengths, length)
	}
}

// planted has rows without a meaning around a point that meets them, and variables of all kinds.
func (d *drawing) planted() {
	point := map[int]float64{}
	var known []int
	for stage := range d.stages {
		first := len(known)
		for range 2 + d.IntN(6/d.stages) {
			j, x := d.plantedVariable(stage)
			known, point[j] = append(known, j), x
		}
		for range 1 + d.IntN(6/d.stages) {
			t, value := terms{known[first+d.IntN(len(known)-first)]: 0}, 0.0
			for range 1 + d.IntN(3) {
				t[known[d.IntN(len(known))]] = 0
			}
			for _, j := range known {
				if _, used := t[j]; used {
					t[j] = d.pick(1, 1, -1, 2, -3, 0.5, 6.25, -0.7)
					value += t[j] * point[j]
				}
			}
			d.plantedRow(stage, t, math.Round(1000*value)/1000)
		}
	}
}

// plantedVariable returns a variable and its value. If its bounds are open, two rows keep it near that.
func (d *drawing) plantedVariable(stage int) (j int, x float64) {
	cost := d.decimal(-5, 9) * d.pick(0, 1, 1, 1, 1, 1e-3, 1e4)
	if d.chance(0.45) {
		lower := d.pick(0, 0, 0, -2)
		upper := lower + d.pick(1, 1, 1, 4)
		return d.count("n", stage, lower, upper, cost), d.whole(int(lower), int(upper))
	}
	lower, upper := d.pick(0, 0, -5, -inf), d.pick(inf, inf, 10, 1e6)
	j, x = d.variable("x", stage, lower, upper, cost), d.whole(0, 9)
	if d.chance(0.2) {
		d.varyCost(j, func() float64 { return cost + d.decimal(-1, 1) })
	}
	if d.chance(0.95) {
		other := d.variable("y", stage, 0, 3, d.decimal(-1, 2))
		d.row("most", model.AtMost, x+d.whole(1, 20), terms{j: 1, other: 1})
		d.row("least", model.AtLeast, x-d.whole(1, 20), terms{j: 1, other: -1})
	}
	return j, x
}

// plantedRow adds a row that has some value at the point. It may be hard, paid for, or switched off by a big M.
func (d *drawing) plantedRow(stage int, t terms, value float64) {
	relation, rhs := model.AtMost, value+d.pick(0, 1, 2.5)
	switch kind := d.IntN(5); kind {
	case 0:
		m := d.bigM(100)
		t[d.onOff(stage, -d.whole(1, 100))], rhs = m, m+value-d.pick(0, 3, 500)
	case 1:
		t[d.onOff(stage, d.whole(1, 100))], rhs = -d.bigM(100), value-d.pick(0, 3)
	case 2:
		penalty := d.penalty()
		relation, t[d.variable("over", stage, 0, inf, penalty)] = model.Equal, -1
		t[d.variable("under", stage, 0, inf, penalty)] = 1
	}
	if row := d.row("row", relation, rhs, t); d.chance(0.6) {
		d.varyRHS(row, func() float64 { return rhs + d.whole(-1, 4) })
	}
}

// onOff returns a binary variable, or now and then a continuous one that a row ties to it.
func (d *drawing) onOff(stage int, cost float64) int {
	binary := d.count("switch", d.IntN(stage+1), 0, 1, cost)
	if d.chance(0.75) {
		return binary
	}
	copied := d.variable("copy", stage, 0, d.pick(1, inf), 0)
	d.row("tie", model.Equal, 0, terms{copied: 1, binary: -1})
	return copied
}

// trade buys goods by the million, and sells them at a thin margin in a market that some other variable uses too.
func (d *drawing) trade() {
	volume, price := d.pick(1e5, 1e7, 1e8, 1e9, 1e9), d.pick(1e-3, 1e-3, 1, 40)
	margin := min(0.5, d.pick(1e2, 1e4, 1e6)/volume/price)
	stage := d.IntN(d.stages)
	later, other := min(d.stages-1, stage+d.IntN(2)), d.IntN(len(d.stageOf))
	buy, sell := d.variable("buy", stage, 0, d.pick(inf, inf, 4*volume), price), d.variable("sell", later, 0, inf, -price*(1+margin))
	have := terms{sell: 1, buy: -1}
	if d.chance(0.25) {
		have[d.variable("return", later, d.pick(0, 0, -inf), inf, -price*(1-d.pick(0, margin, margin)))] = 1
	}
	relation := model.Equal
	if d.chance(0.4) {
		relation = model.AtMost
	}
	d.row("have", relation, 0, have)
	market := terms{sell: 1}
	if d.stageOf[other] <= later && d.chance(0.5) {
		market[other] = d.pick(1, volume/50)
	}
	row := d.row("market", model.AtMost, volume, market)
	if d.varyRHS(row, func() float64 { return volume * d.pick(1, 1.25, 2) }); d.linking != nil {
		d.linking = append(d.linking, row)
	}
	if d.chance(0.3) {
		d.row("licence", model.AtMost, 0, terms{buy: 1, d.count("licence", 0, 0, 1, d.whole(50, 3000)): -1e9})
	}
	if len(have) == 2 && d.chance(0.4) {
		d.varyCost(sell, func() float64 { return -price * (1 + margin*d.pick(-1, 1, 2)) })
	}
}

// link adds rows that tie the model's parts together.
func (d *drawing) link() {
	for range 1 + d.IntN(2) {
		t := terms{}
		for range 4 {
			t[d.IntN(len(d.stageOf))] = d.pick(1, 1, 2, 4.5, -1)
		}
		d.linking = append(d.linking, d.row("shared", model.AtMost, d.whole(10, 90), t))
	}
}

// Generate writes the examples' scenario tables. From the configs folder:
//
//	go run ./generate
package main

import (
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/parquet-go/parquet-go"
)

func main() {
	err := errors.Join(
		parquet.WriteFile("depots/scenarios.parquet", seasons(200)),
		parquet.WriteFile("storage/scenarios.parquet", winters(5)),
		parquet.WriteFile("warehouses/scenarios.parquet", growths(100)),
	)
	if err != nil {
		log.Fatal(err)
	}
}

// sale is one region in one scenario. The scenarios are equally likely.
type sale struct {
	Scenario   int64   `parquet:"scenario"`
	Region     string  `parquet:"region"`
	Demand     float64 `parquet:"demand"`
	LostMargin float64 `parquet:"lost_margin"`
}

// seasons draws lognormal demands that share the state of the market, which also
// raises what a lost sale costs.
func seasons(count int64) []sale {
	regions := []struct {
		name   string
		median float64
	}{{"north", 120}, {"south", 150}, {"east", 90}, {"west", 100}}
	random := rand.New(rand.NewPCG(1, 0))
	var rows []sale
	for scenario := range count {
		market := random.NormFloat64()
		for _, region := range regions {
			demand := region.median * math.Exp(0.15*market+0.25*random.NormFloat64())
			rows = append(rows, sale{scenario + 1, region.name, round(demand), round(30 * math.Exp(0.1*market))})
		}
	}
	return rows
}

// order is one town in one scenario. The scenarios are equally likely.
type order struct {
	Scenario int64   `parquet:"scenario"`
	Town     string  `parquet:"town"`
	Demand   float64 `parquet:"demand"`
}

// growths draws lognormal demands that share the growth of the economy, and a shift between east and west.
func growths(count int64) []order {
	towns := []struct {
		name         string
		median, east float64
	}{{"ash", 70, -0.8}, {"birch", 55, -0.6}, {"cedar", 90, 0}, {"elm", 45, 0.6}, {"fir", 60, 1}, {"oak", 50, 0.2}, {"pine", 40, -0.2}, {"yew", 35, -1}}
	random := rand.New(rand.NewPCG(2, 0))
	var rows []order
	for scenario := range count {
		growth, shift := random.NormFloat64(), random.NormFloat64()
		for _, town := range towns {
			rows = append(rows, order{scenario + 1, town.name, round(town.median * math.Exp(0.25*growth+0.3*town.east*shift+0.1*random.NormFloat64()))})
		}
	}
	return rows
}

// month is a node of the tree. Its probability is conditional on its parent.
type month struct {
	Node        string  `parquet:"node"`
	Parent      string  `parquet:"parent,optional"`
	Probability float64 `parquet:"probability"`
	Demand      float64 `parquet:"demand"`
	Price       float64 `parquet:"price"`
}

// winters branches each month into mild, usual and cold weather. Cold lingers,
// and raises demand and price together.
func winters(months int) []month {
	weathers := []struct {
		name               string
		probability, shock float64
	}{{"mild", 0.3, -1}, {"usual", 0.5, 0}, {"cold", 0.2, 1.5}}
	var rows []month
	var grow func(m month, stage int, cold float64)
	grow = func(m month, stage int, cold float64) {
		m.Demand = round(float64(45+15*stage) * (1 + 0.15*cold))
		m.Price = round(float64(26+2*stage) * math.Exp(0.2*cold))
		if rows = append(rows, m); stage == months {
			return
		}
		for _, w := range weathers {
			child := month{Node: fmt.Sprintf("%s/%s", m.Node, w.name), Parent: m.Node, Probability: w.probability}
			grow(child, stage+1, 0.6*cold+w.shock)
		}
	}
	grow(month{Node: "now", Probability: 1}, 1, 0)
	return rows
}

func round(x float64) float64 { return math.Round(10*x) / 10 }

package mps_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/phedge/phedge/internal/testkit/trial"
	"github.com/phedge/phedge/io/mps"
	"github.com/phedge/phedge/model"
)

var awkwardNames = []string{"", "a b", "a_b", "a", "a", "a~2", "RHS", "BND", "*x", "$x", "-", "'MARKER'", "objective", "é\n", strings.Repeat("é", 200)}

func randomModel(random *rand.Rand, rows, columns, perColumn int) *model.Model {
	pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	name := func() string { return awkwardNames[random.IntN(len(awkwardNames))] }
	m := &model.Model{Name: name(), ObjectiveName: name(), Sense: model.Sense(random.IntN(2)), Constant: random.NormFloat64()}
	for range rows {
		m.Rows = append(m.Rows, model.Row{Name: name(), Relation: model.Relation(random.IntN(3)), RHS: pick(0, random.NormFloat64()), Range: pick(0, 0.1)})
	}
	var entries, squares []model.Entry
	for j := range columns {
		m.Variables = append(m.Variables, model.Variable{
			Name: name(), Lower: pick(0, -2, math.Inf(-1)), Upper: pick(0, -1, 1.0/3, math.Inf(1)),
			Cost: pick(0, 1e-300, random.NormFloat64()), Integer: random.IntN(4) == 0,
		})
		for range random.IntN(2*perColumn + 1) {
			entries = append(entries, model.Entry{Row: random.IntN(rows), Column: j, Value: random.NormFloat64()})
		}
		i := random.IntN(j + 1)
		squares = append(squares, model.Entry{Row: i, Column: j, Value: 0.1}, model.Entry{Row: j, Column: i, Value: 0.1})
	}
	m.Matrix, m.Quadratic = model.NewSparse(columns, entries), model.NewSparse(columns, squares)
	return m
}

func TestRandomModelsSurviveToTheLastBit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		trial.CheckRoundTrip(t, randomModel(random, 1+random.IntN(8), 1+random.IntN(8), 1))
	}
}

func TestSoundNamesAreKept(t *testing.T) {
	m := &model.Model{Variables: []model.Variable{{Name: "a b"}, {Name: "a_b"}, {}, {Name: "a_b"}}}
	if got, _ := mps.Names(m); !slices.Equal(got, []string{"a_b~2", "a_b", "C3", "a_b~3"}) {
		t.Errorf("got %q", got)
	}
}

// At the sample's maximum the gradient vanishes: desk = 8/7 and chair = 10/7.
func TestClpReadsAMaximumWithAnyNames(t *testing.T) {
	m, err := mps.Read(strings.NewReader(sample), "sample")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range awkwardNames {
		m.Variables[0].Name, m.Variables[1].Name, m.Rows[0].Name = name, name, name
		trial.CheckOptimum(t, m, "10.14285714", "-primalS")
	}
}

func TestWriteReportsAFailure(t *testing.T) {
	r, w := io.Pipe()
	full := errors.New("disk full")
	r.CloseWithError(full)
	if err := mps.Write(w, &model.Model{}); !errors.Is(err, full) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkAMillionEntries(b *testing.B) {
	m := randomModel(rand.New(rand.NewPCG(1, 1)), 50_000, 100_000, 10)
	for j := range m.Variables {
		m.Variables[j].Name, m.Rows[j/2].Name = "", ""
	}
	var text bytes.Buffer
	write := func() error { text.Reset(); return mps.Write(&text, m) }
	read := func() error { _, err := mps.Read(bytes.NewReader(text.Bytes()), "f"); return err }
	if err := write(); err != nil {
		b.Fatal(err)
	}
	for name, step := range map[string]func() error{"write": write, "read": read} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := step(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

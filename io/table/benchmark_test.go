package table_test

import (
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"runtime/metrics"
	"slices"
	"testing"
	"time"

	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/internal/input/intake"
	"github.com/phedge/phedge/io/table"
	"github.com/phedge/phedge/scenario"
)

// drawn gives every place a random value at each node past the root.
type drawn int

func (d drawn) Changes(node int, buf []scenario.Change) []scenario.Change {
	random := rand.NewPCG(uint64(node), 1)
	for k := 0; k < int(d) && node != scenario.Root; k++ {
		buf = append(buf, scenario.Change{Place: k, Value: float64(random.Uint64()%1e6) / 100})
	}
	return buf
}

// BenchmarkTenMillionRows writes and reads a million scenarios of ten values each.
func BenchmarkTenMillionRows(b *testing.B) {
	const scenarios = 1_000_000
	m, _ := shop(1, 2, 3, 4, 5, 6)
	parents := make([]int32, 1+scenarios)
	parents[0] = -1
	p := &scenario.Problem{
		Model: m, Stages: []int{0, 1, 1, 1, 1, 1}, Data: drawn(10),
		Tree: must(scenario.NewTree(parents, slices.Repeat([]float64{1.0 / scenarios}, len(parents)), nil)),
	}
	for k := 1; k <= 5; k++ {
		p.Places = append(p.Places, scenario.Place{Kind: scenario.RHS, Row: k}, scenario.Place{Row: k, Variable: 0})
	}
	path := filepath.Join(b.TempDir(), "scenarios.parquet")
	start := time.Now()
	if err := table.Write(path, p); err != nil {
		b.Fatal(err)
	}
	b.Log("written in", time.Since(start))
	stages := p.Stages
	for name, size := range map[string]int{"alone": 1, "one of four processes": 4} {
		b.Run(name, func(b *testing.B) {
			source := table.Source{File: path}
			private.Set(&source, &intake.Session{Among: rank{size: size}, Warn: func(warning.Code, string) {}})
			for b.Loop() {
				var read *scenario.Problem
				peak := peakHeap(func() { read = must(table.Read(b.Context(), m, stages, nil, source)) })
				b.ReportMetric(peak, "peak-MB")
				b.ReportMetric(peakHeap(func() {}), "kept-MB")
				runtime.KeepAlive(read)
			}
		})
	}
}

// peakHeap returns the most megabytes of heap objects, dead ones included, that it sees during some work.
func peakHeap(work func()) (peak float64) {
	runtime.GC()
	done := make(chan struct{})
	go func() {
		defer close(done)
		work()
	}()
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	for {
		metrics.Read(heap)
		peak = max(peak, float64(heap[0].Value.Uint64())/1e6)
		select {
		case <-done:
			return peak
		case <-time.After(5 * time.Millisecond):
		}
	}
}

package table

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/input/assemble"
)

// digest stands for the values of a step.
type digest [16]byte

// mostBatches bounds the passes that a process spends to hold only a part of the values at a time.
const mostBatches = 8

// digests returns the digest of each step. Every process needs them all, but
// should not hold all values, so on several it takes the steps in batches.
func (g *grid) digests() ([]digest, error) {
	digests := make([]digest, len(g.counts))
	batches := min(g.cluster.Size(), mostBatches)
	for batch := range batches {
		first, end := len(digests)/batches*batch, len(digests)/batches*(batch+1)
		if batch == batches-1 {
			end = len(digests)
		}
		if err := g.digestSteps(digests[first:end], first); err != nil {
			return nil, err
		}
	}
	return digests, nil
}

func (g *grid) digestSteps(digests []digest, first int) error {
	store, err := newStore(append([]int(nil), g.counts[first:first+len(digests)]...))
	if err != nil {
		return err
	}
	err = g.scanValues(g.steps, func(v assemble.Value, stage int) bool {
		g.noteStage(v.Place, stage)
		v.Node -= int32(first)
		return v.Node < 0 || int(v.Node) >= len(digests) || store.Put(v)
	})
	if err != nil {
		return err
	}
	if c := store.Sort(nil); c != nil {
		c.First.Node += int32(first)
		c.Second.Node += int32(first)
		name := func(step int) string { return "scenario " + g.quoteScenario(step/g.stages()) }
		return g.blameConflict(c, name, 0, g.steps)
	}
	var text []byte
	for step := range digests {
		text = text[:0]
		places, numbers := store.Own(step)
		for k, place := range places {
			// The value that holds anyway is as good as a null, unless it undoes another stage's.
			if numbers[k] != g.binder.defaults[place].value || g.spread(place) {
				text = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(text, uint32(place)), math.Float64bits(numbers[k]))
			}
		}
		sum := sha256.Sum256(text)
		copy(digests[step][:], sum[:])
	}
	return nil
}

func (g *grid) stageOfStep(step int) int { return step % g.stages() }

// several is the stage of a place that more than one stage sets.
const several = -2

func (g *grid) noteStage(place int32, stage int) {
	for len(g.setIn) <= int(place) {
		g.setIn = append(g.setIn, absent)
	}
	if known := &g.setIn[place]; *known == absent {
		*known = stage
	} else if *known != stage {
		*known = several
	}
}

func (g *grid) spread(place int32) bool {
	return int(place) < len(g.setIn) && g.setIn[place] == several
}

// disagreement explains how a scenario's first stage differs from that of the first scenario.
func (g *grid) disagreement(s int) error {
	values := map[int]map[int32]float64{0: {}, s * g.stages(): {}}
	err := g.scanValues(g.steps, func(v assemble.Value, _ int) bool {
		if known := values[int(v.Node)]; known != nil {
			known[v.Place] = v.Number
		}
		return true
	})
	if err != nil {
		return err
	}
	show := func(step int, place int32) string {
		value, ok := values[step][place]
		if own := g.binder.defaults[place].value; !ok || value == own && !g.spread(place) {
			return fmt.Sprintf("the model's %v", own)
		}
		return fmt.Sprint(value)
	}
	for place := range int32(len(g.binder.places)) {
		if a, b := show(0, place), show(s*g.stages(), place); a != b {
			return g.blameValue(&fault.Input{
				Cause: fmt.Sprintf("data would be known before its stage: all scenarios must agree in the first stage, %d, but %s is %s in scenario %s and %s in scenario %s",
					g.problem.StageLabel(0), g.binder.places[place].Describe(g.problem.Model), a, g.quoteScenario(0), b, g.quoteScenario(s)),
				Remedy: "give them one value, or add an earlier stage for the decisions that are made before it is known",
			}, g.steps, func(v assemble.Value) bool { return int(v.Node) == s*g.stages() && v.Place == place })
		}
	}
	return errChanged
}

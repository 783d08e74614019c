package modelset

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
)

// route is a scenario's way through the tree, as mpi-sppy's NAME_nonants.json gives it.
type route struct {
	// probability is nil if all scenarios are equally likely.
	probability *float64
	// stops has a node for each stage but the last, from the root.
	stops []stop
}

type stop struct {
	name        string
	Serial      float64   `json:"serialNumber"`
	Conditional *float64  `json:"condProb"`
	Variables   *[]string `json:"nonAnts"`
}

func readRoute(r io.Reader, file string) (*route, error) {
	const rewrite = "write it again with mpi-sppy, or remove all such files and give `stages`"
	refuse := func(cause string, args ...any) (*route, error) {
		return nil, &fault.Input{File: file, Cause: fmt.Sprintf(cause, args...), Remedy: rewrite}
	}
	text, err := io.ReadAll(io.LimitReader(r, limits.TreeFileBytes+1))
	if err != nil {
		return nil, err
	}
	if len(text) > limits.TreeFileBytes {
		return refuse("the file is larger than the limit of %d MiB", limits.TreeFileBytes>>20)
	}
	var content struct {
		Scenario struct {
			Probability json.RawMessage `json:"scenProb"`
		} `json:"scenarioData"`
		Tree struct {
			Nodes map[string]stop `json:"nodes"`
		} `json:"treeData"`
	}
	if err := json.Unmarshal(text, &content); err != nil {
		return nil, jsonFault(file, text, err, rewrite)
	}
	t, stated := new(route), string(content.Scenario.Probability)
	switch {
	case len(content.Tree.Nodes) == 0:
		return refuse("it lists no nodes under treeData.nodes")
	case stated == "":
		return refuse("it has no probability under scenarioData.scenProb")
	case stated == `"uniform"`:
	case json.Unmarshal([]byte(stated), &t.probability) != nil || t.probability != nil && (*t.probability < 0 || *t.probability > 1):
		return refuse("scenProb is %s, and not a number from 0 to 1", fault.Quote(stated))
	}
	if err := limits.CheckDepth(file, len(content.Tree.Nodes)+1); err != nil {
		return nil, err
	}
	for name, node := range content.Tree.Nodes {
		node.name = name
		t.stops = append(t.stops, node)
	}
	// JSON keeps no order. mpi-sppy names a node after its parent: ROOT, ROOT_0, ROOT_0_2.
	depth := func(s stop) int { return strings.Count(s.name, "_") }
	slices.SortFunc(t.stops, func(a, b stop) int { return cmp.Or(cmp.Compare(depth(a), depth(b)), cmp.Compare(a.name, b.name)) })
	for k := 1; k < len(t.stops); k++ {
		if !strings.HasPrefix(t.stops[k].name, t.stops[k-1].name+"_") {
			slices.SortStableFunc(t.stops, func(a, b stop) int { return cmp.Compare(a.Serial, b.Serial) })
			if len(slices.CompactFunc(slices.Clone(t.stops), func(a, b stop) bool { return a.Serial == b.Serial })) < len(t.stops) {
				return refuse("neither the names nor the serial numbers of its nodes tell their order")
			}
			break
		}
	}
	if k := slices.IndexFunc(t.stops, func(s stop) bool { return s.Variables == nil }); k >= 0 {
		return refuse("node %s has no list nonAnts", fault.Quote(t.stops[k].name))
	}
	return t, nil
}

func jsonFault(file string, text []byte, err error, remedy string) error {
	input, offset := &fault.Input{File: file, Cause: "this is not valid JSON: " + err.Error(), Remedy: remedy}, int64(0)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = syntax.Offset
	}
	if kind, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		offset, input.Cause = kind.Offset, fmt.Sprintf("%s holds a value of the wrong type (%s)", cmp.Or(kind.Field, "the file"), kind.Value)
	}
	input.Line = 1 + bytes.Count(text[:min(offset, int64(len(text)))], []byte("\n"))
	return input
}

package table

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/scenario"
)

// record is a row of a written table. A node without changes has one, with no kind.
type record struct {
	Node        int64    `parquet:"node,delta"`
	Parent      *int64   `parquet:"parent,optional"`
	Probability float64  `parquet:"probability"`
	Name        *string  `parquet:"name,optional"`
	Kind        string   `parquet:"kind,optional,dict"`
	Row         string   `parquet:"row,optional,dict"`
	Variable    string   `parquet:"variable,optional,dict"`
	Value       *float64 `parquet:"value,optional"`
}

// Write writes a valid problem's tree and data as a Parquet table in the layout
// of nodes, with conditional probabilities and the changes listed. [Read] gives
// the same problem back, from the same model and stages and without bindings.
//
// The identifiers are the nodes' numbers, and a node's first row has its name.
// The rows and variables that change need names of their own. The file appears
// whole or not at all.
func Write(path string, p *scenario.Problem) (err error) {
	if p == nil || p.Model == nil || p.Tree == nil {
		return fault.Invalidf("table: Write needs a problem with a model and a tree")
	}
	if d, ok := p.Data.(stored); ok && d.partial {
		return fault.Invalidf("table: this process holds only its share of the scenarios, and cannot write them all")
	}
	description, err := describe(p)
	if err != nil {
		return err
	}
	draft := filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+"."+strconv.Itoa(os.Getpid()))
	file, err := os.Create(draft)
	if err != nil {
		return err
	}
	if err = writeRecords(file, p, description); err == nil {
		err = file.Sync()
	}
	if err = errors.Join(err, file.Close()); err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft) // The first error is the one to report.
	}
	return err
}

// describe returns the metadata, after checking that each name will lead back to its owner.
func describe(p *scenario.Problem) (string, error) {
	m := p.Model
	rows, variables := catalogues(m)
	var err error
	check := func(c *catalogue, k int) {
		if name := c.names[k]; err == nil && (name == "" || c.indices[name] != k) {
			err = fault.Invalidf("table: %s %d needs a name of its own, but has %q", c.noun, k, name)
		}
	}
	for _, place := range p.Places {
		if hasRow(place.Kind) {
			check(rows, place.Row)
		}
		if place.Kind != scenario.RHS {
			check(variables, place.Variable)
		}
	}
	data := metadata{Format: format, Stages: p.Tree.Stages(), RowStages: make(map[string]int)}
	implied := (&scenario.Problem{Model: m, Tree: p.Tree, Stages: p.Stages, Expected: p.Expected}).Layout().RowStages
	for i, stage := range p.Layout().RowStages {
		if stage > implied[i] {
			check(rows, i)
			data.RowStages[m.Rows[i].Name] = stage
		}
	}
	if err != nil {
		return "", err
	}
	text, err := json.Marshal(data)
	return string(text), err
}

func hasRow(kind scenario.Kind) bool { return kind == scenario.Coefficient || kind == scenario.RHS }

func writeRecords(out io.Writer, p *scenario.Problem, description string) error {
	const batchRows, groupRows = 4096, 1 << 20
	w := parquet.NewGenericWriter[record](out, parquet.Compression(&parquet.Zstd), parquet.MaxRowsPerRowGroup(groupRows),
		parquet.DefaultEncodingFor(parquet.ByteArray, &parquet.Plain), parquet.KeyValueMetadata(metadataKey, description))
	var batch []record
	var changes []scenario.Change
	last := make([]int, len(p.Places))
	for n := range p.Tree.Nodes() {
		if p.Data != nil {
			changes = p.Data.Changes(n, changes[:0])
		}
		batch = appendRecords(batch, p, n, changes, last)
		if len(batch) >= batchRows || n == p.Tree.Nodes()-1 {
			if _, err := w.Write(batch); err != nil {
				return err
			}
			batch = batch[:0]
		}
	}
	return w.Close()
}

// appendRecords appends a node's rows. Of several changes to one place, the last counts.
func appendRecords(batch []record, p *scenario.Problem, node int, changes []scenario.Change, last []int) []record {
	base := record{Node: int64(node), Probability: p.Tree.Conditional(node), Name: new(p.Tree.Name(node))}
	if node != scenario.Root {
		base.Parent = new(int64(p.Tree.Parent(node)))
	}
	if len(changes) == 0 {
		return append(batch, base)
	}
	for k, c := range changes {
		last[c.Place] = k
	}
	for k, c := range changes {
		if last[c.Place] != k {
			continue
		}
		r, place := base, p.Places[c.Place]
		r.Kind, r.Value = kinds[place.Kind], new(c.Value)
		if hasRow(place.Kind) {
			r.Row = p.Model.Rows[place.Row].Name
		}
		if place.Kind != scenario.RHS {
			r.Variable = p.Model.Variables[place.Variable].Name
		}
		batch, base.Name = append(batch, r), nil
	}
	return batch
}

// Package modelset makes a scenario problem of one whole model for each scenario.
//
// The first model is the core, and grows by the variables and rows that only others
// have. Of each scenario only the differences from it are kept. A term that a file
// omits is zero, a variable that it lacks has no terms and the bounds of the other
// files, and a row that it lacks has neither terms nor a right-hand side.
package modelset

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"sync"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/internal/input/textfile"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// Set is the models of a folder, before they are given a tree.
type Set struct {
	// Model is the core, with the first scenario's numbers.
	Model *model.Model
	// Files lists all that were read, which lie below Root.
	Files []string
	Root  string
	// Reread tells that versions up to 0.2 made another problem of these files. They fixed
	// omitted variables at zero, and took a name with another running number for another name.
	Reread bool

	path    string
	warn    warning.Func
	members []*member
	union
	listed listed
}

// member is one scenario.
type member struct {
	source
	// route is nil without a tree file. Its lists of variables are not kept.
	route *route
	differences
	constant float64
	writer   writer
	// The file lacks the omitted variables, and those after the first met, which only later files have.
	omitted []int32
	met     int
	// unwritten has the variables that the tree file lists and the model lacks.
	unwritten []string
}

// differences is some values, by the numbers of their places.
type differences struct {
	places []int32
	values []float64
}

// ReadModel reads one file, and tells warn of any liberty taken with it. head is its first [HeadBytes].
type ReadModel func(path string, warn func(string)) (m *model.Model, head []byte, err error)

// mostAtOnce bounds the models in memory. More readers would only wait for the comparison, which is serial.
const mostAtOnce = 6

// Read reads the files of a folder or glob, so many at a time.
func Read(ctx context.Context, path string, workers int, read ReadModel, warn warning.Func) (*Set, error) {
	sources, root, err := findSources(path, warn)
	if err != nil {
		return nil, err
	}
	names := spellings{newSpelling(), newSpelling()}
	for {
		s := &Set{Root: root, path: path, warn: warn, listed: newListed()}
		liberty, err := s.readAll(ctx, sources, workers, read, names)
		if names.variables.mistaken() || names.rows.mistaken() {
			names.again()
			continue
		}
		if err != nil {
			return nil, err
		}
		if liberty != "" {
			warn(warning.AssumedReading, liberty)
		}
		if s.suspicion != "" {
			warn(warning.UnmatchedNames, s.suspicion)
		}
		s.pad()
		return s, nil
	}
}

// readAll adds the scenarios, and returns the first liberty that was taken with a file.
func (s *Set) readAll(ctx context.Context, sources []source, workers int, read ReadModel, names spellings) (liberty string, err error) {
	var readers sync.WaitGroup
	defer readers.Wait()
	// The files are compared in their order, so that the number of readers changes nothing.
	var pending []chan parsed
	for next := 0; next < len(sources) || len(pending) > 0; pending = pending[1:] {
		for ; next < len(sources) && len(pending) < max(1, min(workers, mostAtOnce)); next++ {
			done, from := make(chan parsed, 1), sources[next]
			readers.Go(func() { done <- parse(from, read) })
			pending = append(pending, done)
		}
		p := <-pending[0]
		if p.panicked != nil {
			panic(p.panicked) // Here it is reported as an internal error.
		}
		if err := cmp.Or(ctx.Err(), p.err); err != nil {
			return "", err
		}
		liberty = cmp.Or(liberty, p.warning)
		s.Reread = names.adopt(p.model, p.route) || s.Reread
		if err := s.add(p); err != nil {
			return "", err
		}
	}
	return liberty, nil
}

// parsed is a scenario's files, read.
type parsed struct {
	source
	model    *model.Model
	writer   writer
	route    *route
	warning  string
	err      error
	panicked any
}

func parse(from source, read ReadModel) (p parsed) {
	defer func() { p.panicked = recover() }()
	p.source = from
	var head []byte
	if p.model, head, p.err = read(from.model, func(message string) { p.warning = message }); p.err != nil {
		return p
	}
	p.writer = writerOf(head, p.model)
	if from.tree != "" {
		p.route, p.err = textfile.Parse(from.tree, readRoute)
	}
	return p
}

func (s *Set) add(p parsed) error {
	if s.Model == nil {
		s.Model, s.union = p.model, newUnion(p.model, p.source.model)
	}
	own := &member{source: p.source, route: p.route, constant: p.model.Constant, writer: p.writer}
	s.members, s.Files = append(s.members, own), append(s.Files, p.source.model)
	var listedHere map[string]int
	var err error
	if p.route != nil {
		s.Files = append(s.Files, p.tree)
		if listedHere, err = s.listed.note(own, p.model, s.members[0]); err != nil {
			return err
		}
	}
	if len(s.members) > 1 {
		err = s.compare(own, p.model, listedHere)
	}
	own.met = len(s.Model.Variables)
	return err
}

// HasTree reports whether tree files give the stages, the nodes and the probabilities.
func (s *Set) HasTree() bool { return s.members[0].route != nil }

// Outline returns the core for assigning stages. In it a variable is fixed only if every file fixes it alike.
func (s *Set) Outline() *model.Model {
	m := *s.Model
	m.Variables = slices.Clone(m.Variables)
	for _, place := range s.places {
		if place.Kind == scenario.Lower || place.Kind == scenario.Upper {
			m.Variables[place.Variable].Upper = math.Inf(1)
		}
	}
	for _, j := range s.omittedAnywhere() {
		if s.stated[j].widest != (span{}) {
			m.Variables[j].Upper = math.Inf(1)
		}
	}
	// A writer's own variable is fixed, if only by a row, so no pattern need match it.
	for j := range m.Variables {
		if v := &m.Variables[j]; isDevice(v.Name) {
			v.Upper = v.Lower
		}
	}
	return &m
}

// Weights returns the probability of each scenario, from a table of them by name or file name.
func (s *Set) Weights(table string, given map[string]float64) ([]float64, error) {
	weights, names := make([]float64, len(s.members)), make([]string, len(s.members))
	var unlisted []string
	for k, own := range s.members {
		names[k] = own.name
		if _, ok := given[own.name]; !ok {
			names[k] = filepath.Base(own.model)
		}
		var ok bool
		if weights[k], ok = given[names[k]]; !ok {
			unlisted = append(unlisted, own.name)
		}
	}
	left := maps.Clone(given)
	for _, name := range names {
		delete(left, name)
	}
	if len(left) > 0 {
		name := slices.Min(slices.Collect(maps.Keys(left)))
		return nil, &fault.Input{
			File: table, Cause: fmt.Sprintf("scenario %s has no model file in %s", fault.Quote(name), s.path),
			Remedy: fault.Suggest(name, unlisted, "name each scenario as its file is named, such as "+fault.Quote(s.members[0].name)),
		}
	}
	if len(unlisted) > 0 {
		return nil, &fault.Input{File: table, Cause: "it has no row for the model " + fault.Quote(unlisted[0]), Remedy: "add one, or remove the model file if it is stale"}
	}
	return weights, nil
}

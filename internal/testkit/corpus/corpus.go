// Package corpus reads a folder of test problems with known optima, for
// tests and benchmarks.
package corpus

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/phedge/phedge/io/smps"
	"github.com/phedge/phedge/scenario"
)

// Instance is a row of the folder's expected.tsv.
type Instance struct {
	Name, Config string
	// Optimum is NaN where the table has none.
	Optimum float64
}

// List returns the instances in any of the sets. The table's first columns are
// config, objective and set. An instance is named for its config or, if that is
// config.yaml, for its folder.
func List(folder string, sets ...string) ([]Instance, error) {
	path := filepath.Join(folder, "expected.tsv")
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	reader := csv.NewReader(strings.NewReader(string(text)))
	reader.Comma, reader.FieldsPerRecord = '\t', -1
	rows, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	var instances []Instance
	for _, row := range rows {
		if len(row) < 3 || !slices.Contains(sets, row[2]) {
			continue
		}
		optimum, err := strconv.ParseFloat(cmp.Or(row[1], "NaN"), 64)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		name := filepath.Base(strings.TrimSuffix(strings.TrimSuffix(row[0], "/config.yaml"), ".yaml"))
		instances = append(instances, Instance{Name: name, Config: filepath.Join(folder, row[0]), Optimum: optimum})
	}
	return instances, nil
}

// Problem reads an SMPS instance, with its integer variables relaxed.
func (in Instance) Problem() (*scenario.Problem, error) {
	text, err := os.ReadFile(in.Config)
	if err != nil {
		return nil, err
	}
	var config struct{ SMPS smps.Files }
	if err := yaml.Unmarshal(text, &config); err != nil {
		return nil, fmt.Errorf("%s: %w", in.Config, err)
	}
	files := config.SMPS
	for _, path := range []*string{&files.Core, &files.Time, &files.Stoch} {
		*path = filepath.Join(filepath.Dir(in.Config), *path)
	}
	p, err := smps.Read(files, smps.Options{})
	if err != nil {
		return nil, err
	}
	for j := range p.Model.Variables {
		p.Model.Variables[j].Integer = false
	}
	return p, nil
}

package table_test

import (
	"path/filepath"
	"testing"

	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/testkit/trial"
	"github.com/phedge/phedge/io/smps"
	"github.com/phedge/phedge/scenario"
)

// readCase reads the problem of a config from another table.
func readCase(t *testing.T, c config.Config, file string) *scenario.Problem {
	t.Helper()
	c.Scenarios.File = file
	p, err := load.Read(t.Context(), &c, parallel.Alone{}, func(message string) { t.Error(message) })
	if err != nil {
		t.Fatal(err)
	}
	return p.Problem
}

func TestPlanningCasesAndTheirTextTwins(t *testing.T) {
	folder := trial.Corpus(t, "cases")
	for _, row := range trial.Expected(t, folder) {
		c := must(config.Read(filepath.Join(folder, row[0]), nil))
		if !c.Has("scenarios") {
			continue
		}
		t.Run(row[0], func(t *testing.T) {
			p := readCase(t, *c, c.Scenarios.File)
			checkSame(t, readCase(t, *c, filepath.Join(filepath.Dir(c.Path), "scenarios.csv")), p)
			trial.CheckOptimum(t, p.Extensive(), row[1])
		})
	}
}

func TestSMPSProblemsSurviveTheRoundTrip(t *testing.T) {
	folder := trial.Corpus(t, "data", "smps")
	for _, row := range trial.Expected(t, folder) {
		c := must(config.Read(filepath.Join(folder, row[0]), nil))
		if row[2] != "small" || c.Has("sample") {
			continue
		}
		t.Run(row[0], func(t *testing.T) { checkRoundTrip(t, must(smps.Read(c.SMPS, smps.Options{}))) })
	}
}

package smps_test

import (
	"fmt"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/phedge/phedge/internal/testkit/trial"
	"github.com/phedge/phedge/io/smps"
	"github.com/phedge/phedge/scenario"
)

func publicFiles(folder, core, time, stoch string) smps.Files {
	return smps.Files{Core: filepath.Join(folder, core), Time: filepath.Join(folder, time), Stoch: filepath.Join(folder, stoch)}
}

func TestPublicProblemsHaveTheirShapeAndOptimum(t *testing.T) {
	folder := trial.Corpus(t, "data", "smps")
	names := regexp.MustCompile(`core: (\S+), time: (\S+), stoch: (\S+)}`)
	for _, row := range trial.Expected(t, folder) {
		t.Run(row[0], func(t *testing.T) {
			config := filepath.Join(folder, row[0])
			match := names.FindStringSubmatch(trial.Text(t, config))
			p, err := smps.Read(publicFiles(filepath.Dir(config), match[1], match[2], match[3]), smps.Options{Warn: func(m string) { t.Log(m) }})
			if err != nil {
				t.Fatal(err)
			}
			if err := p.Validate(); err != nil {
				t.Fatal(err)
			}
			if got, want := fmt.Sprint(p.Tree.Stages(), p.Tree.Scenarios()), row[3]+" "+row[4]; got != want {
				t.Fatalf("stages and scenarios: %s, want %s", got, want)
			}
			if row[2] == "small" {
				trial.CheckOptimum(t, p.Extensive(), row[1], "-dualT", "1e-11", "-dualS")
			}
		})
	}
}

func TestPublicProblemsThatCannotBeEnumerated(t *testing.T) {
	folder := trial.Corpus(t, "data", "smps")
	for name, count := range map[string]string{"ssn/ssn": "e+70", "20term/20": "e+12"} {
		files := publicFiles(folder, name+".cor", name+".tim", name+".sto")
		_, err := smps.Read(files, smps.Options{})
		trial.CheckFault(t, err, count, "sample")
		p, err := smps.Read(files, smps.Options{Sample: &scenario.Sample{Count: []int{30}}})
		if err != nil || p.Validate() != nil || p.Tree.Scenarios() != 30 {
			t.Errorf("a sample of %s: %v", name, err)
		}
	}
	_, err := smps.Read(publicFiles(folder, "textbook/dakota-cc.cor", "textbook/dakota-cc.tim", "textbook/dakota-cc.sto"), smps.Options{})
	trial.CheckFault(t, err, "CHANCE")
}

// COIN-OR's own tests give this problem, whose values add to the core's, the optimum 44.66666.
func TestPublicProblemInAddMode(t *testing.T) {
	p, err := smps.Read(publicFiles(trial.Corpus(t, "data", "smps", "coin"), "app0110.cor", "app0110.time", "app0110.stoch"), smps.Options{})
	if err != nil {
		t.Fatal(err)
	}
	trial.CheckOptimum(t, p.Extensive(), "44.66666", "-dualS")
}

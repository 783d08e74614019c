package smps

import (
	"fmt"
	"strings"
	"testing"

	"github.com/phedge/phedge/internal/testkit/trial"
	"github.com/phedge/phedge/scenario"
)

var stochs = map[string]string{"INDEP": indep, "BLOCKS": blocks, "SCENARIOS": scenarios}

func check(t *testing.T, core, time, stoch, want string) (warnings string) {
	t.Helper()
	p := valid(t, core, time, stoch, Options{Warn: func(message string) { warnings += message + "\n" }})
	if got := describe(p); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	return warnings
}

func TestEverySectionInEveryLayout(t *testing.T) {
	for section, stoch := range stochs {
		for _, time := range []string{implicit, explicit} {
			for name := range trial.Layouts("") {
				t.Run(section+"/"+name, func(t *testing.T) {
					if warnings := check(t, trial.Layouts(core)[name], trial.Layouts(time)[name], trial.Layouts(stoch)[name], described); warnings != "" {
						t.Error(warnings)
					}
				})
			}
		}
		for _, name := range []string{"RU H", "UP", "SC", "BL", "ICC"} {
			rename := strings.NewReplacer("RUSH", fmt.Sprintf("%-4s", name), "SPRING", "SP ING").Replace
			check(t, rename(core), rename(implicit), rename(stoch), strings.NewReplacer("RUSH", name, "SPRING", "SP ING").Replace(described))
		}
	}
}

func TestDepartures(t *testing.T) {
	for name, c := range map[string]struct {
		stoch   string
		edits   []string
		warning string
	}{
		"NAME for STOCH":       {indep, []string{"STOCH         STORE", "NAME          20"}, ""},
		"no first line":        {indep, []string{"STOCH         STORE\n", ""}, ""},
		"no period":            {indep, []string{"T2", "  ", "T3", "  "}, ""},
		"block with no period": {blocks, []string{"T2", "  ", "T3", "  "}, ""},
		"the first period":     {indep, []string{"T2", "T1"}, "revealed in the second"},
		"RHS":                  {indep, []string{"DEMAND", "RHS1  "}, ""},
		"any set name":         {indep, []string{"DEMAND", "VECTOR"}, "taken to name the right-hand side"},
		"rescaled":             {indep, []string{"0.5", "0.494"}, "add up to 0.988"},
		"a dropped row":        {indep, []string{"ENDATA", " BUY NOTE 1 T2 0.5\nENDATA"}, ""},
		"ADD":                  {indep, []string{"DISCRETE", "DISCRETE ADD", "2.0", "-1", "6.0", "3", "4.0", "0", "8.0", "4"}, ""},
		"MULTIPLY":             {blocks, []string{" BL LATE      T3        0.5\n    RUSH      COST      4.0", "BLOCKS DISCRETE MULTIPLY\n BL LATE T3 0.5\n RUSH COST 1", "8.0", "2"}, ""},
		"INDEP and BLOCKS":     {indep, []string{"    RUSH      COST      4.0            T3        0.5\n    RUSH      COST      8.0            T3        0.5", "BLOCKS\n BL L T3 .5\n BL L T3 .5\n RUSH COST 8"}, ""},
		"one name, two blocks": {blocks, []string{"EARLY", "B", "LATE", "B"}, ""},
		"quoted root":          {scenarios, []string{"ROOT      0.125          T2", "'ROOT' 0.125 T1", "     DISCRETE", ""}, ""},
		"a sixth field":        {scenarios, []string{"T3", "T3  17"}, ""},
		"restated values":      {scenarios, []string{"8.0", "8.0\n DEMAND SPRING 2 ROOM 9"}, ""},
		"added scenarios":      {scenarios, []string{"DISCRETE", "DISCRETE ADD", "2.0", "-1", "6.0", "3", "4.0", "0", "8.0", "4"}, ""},
		"no ENDATA":            {scenarios, []string{"ENDATA\n", ""}, "ENDATA is missing"},
	} {
		t.Run(name, func(t *testing.T) {
			warnings := check(t, core, implicit, trial.Edit(t, c.stoch, c.edits...), described)
			if !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
				t.Errorf("got the warnings %q, want %q", warnings, c.warning)
			}
		})
	}
}

func TestWhatVaries(t *testing.T) {
	for stoch, want := range map[string]string{
		"INDEP DISCRETE":                                         "1 | |",
		"INDEP\nBUY COST 7 T1 1":                                 "1 cost BUY 7 | |",
		"INDEP\nRUSH COST 7 T2 .5\nRUSH COST 4 T2 .5":            "0.5 | cost RUSH 7 |\n0.5 | |",
		"INDEP\nBUY SUMMER 7 .5\nBUY SUMMER 0 .5":                "0.5 | |\n0.5 | | coefficient BUY,SUMMER 7",
		"INDEP\nUP B RUSH 7 T3 .5\nUP RUSH 1e30 T3 .5":           "0.5 | |\n0.5 | | upper RUSH 7",
		"INDEP\nFX B RUSH 7 .5\nFX B RUSH 0 .5":                  "0.5 | | lower RUSH 7 upper RUSH 7\n0.5 | | upper RUSH 0",
		"BLOCKS\nBL B T3 1\nMI B RUSH\nRHS SUMMER -1e30":         "1 | | lower RUSH -Inf rhs SUMMER -Inf",
		"SCENARIOS\nSC A ROOT .5 T1\nBUY COST 7\nSC B A .5 T2":   "0.5 cost BUY 7 | |\n0.5 cost BUY 7 | |",
		"SCENARIOS\nSC A ROOT 1 T2\nSC B ROOT 0 T2\nSC C B 0 T3": "0 | |\n0 | |\n1 | |",
		"SCENARIOS\nSC A ROOT .5 T2\nRUSH COST 7 SUMMER 2\nRHS SUMMER 1\nSC B A .3 T3\nRUSH SUMMER 3\nSC C B .2 T3\nRUSH COST 8\nRUSH COST 8": "" +
			"0.2 | | coefficient RUSH,SUMMER 3 cost RUSH 8 rhs SUMMER 1\n0.3 | | coefficient RUSH,SUMMER 3 cost RUSH 7 rhs SUMMER 1\n" +
			"0.5 | | coefficient RUSH,SUMMER 2 cost RUSH 7 rhs SUMMER 1",
		// A later outcome of a block starts from the first, not from the one before.
		"BLOCKS\nBL B T3 .5\nRUSH COST 7 SUMMER 2\nBL B T3 .3\nRUSH COST 8\nBL B T3 .2\nRUSH SUMMER 1": "" +
			"0.2 | | cost RUSH 7\n0.3 | | coefficient RUSH,SUMMER 2 cost RUSH 8\n0.5 | | coefficient RUSH,SUMMER 2 cost RUSH 7",
	} {
		check(t, core, implicit, stoch+"\nENDATA", want)
	}
}

func TestScenariosShareNodesUntilTheyBranch(t *testing.T) {
	tree := valid(t, core, implicit, "SCENARIOS\nSC A ROOT .2 T3\nSC B ROOT .2 T2\nSC C ROOT .2 T3\nSC D B .4 T3\nENDATA", Options{}).Tree
	var got []string
	for n := 1; n < tree.Nodes(); n++ {
		got = append(got, fmt.Sprintf("%s<%d %.2f", tree.Name(n), tree.Parent(n), tree.Conditional(n)))
	}
	if want := "A/T2<0 0.40, B/T2<0 0.60, A<1 0.50, C<1 0.50, B<2 0.33, D<2 0.67"; strings.Join(got, ", ") != want {
		t.Errorf("got %q", got)
	}
}

func TestTimeFiles(t *testing.T) {
	lastObjective := trial.Edit(t, core, " N  COST\n", "", " N  NOTE", " N  COST")
	for name, c := range map[string]struct {
		core  string
		edits []string
		rows  string
	}{
		"headers":                {core, []string{"TIME", "NAME", "IMPLICIT", "3"}, "[0 1 2]"},
		"from the objective":     {core, []string{"ROOM", "COST"}, "[0 1 2]"},
		"objective last":         {lastObjective, []string{"ROOM", "COST"}, "[0 1 2]"},
		"no rows in the first":   {core, []string{"SPRING", "ROOM"}, "[1 1 2]"},
		"a placeholder later":    {lastObjective, []string{"SPRING", "COST"}, "[0 1 2]"},
		"no ENDATA":              {core, []string{"ENDATA\n", ""}, "[0 1 2]"},
		"a row before its terms": {core, []string{"SPRING", "SUMMER"}, "[0 1 2]"},
	} {
		p := valid(t, c.core, trial.Edit(t, implicit, c.edits...), indep, Options{})
		if got := fmt.Sprint(p.Stages, p.Layout().RowStages); got != "[0 1 2] "+c.rows {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestRefusals(t *testing.T) {
	for message, c := range map[string]struct {
		text  string
		edits []string
	}{
		`time:4: there is no column "TOPOP"; did you mean "TOPUP"?`: {implicit, []string{"TOPUP", "TOPOP"}},
		`"T3" starts before`:                {implicit, []string{"SUMMER", "ROOM"}},
		`two periods are named`:             {implicit, []string{"T3", "T2"}},
		`"SUMMER" is in no period`:          {explicit, []string{"    SUMMER    T3\n", ""}},
		`no row "SPRINT"; did you mean`:     {indep, []string{"SPRING", "SPRINT"}},
		`stoch:5: there is no column "RUS"`: {indep, []string{"RUSH", "RUS "}},
		`stoch:3: there is no column "RUS"`: {indep, []string{"DEMAND", "RUS   "}},
		`no period "T4"`:                    {indep, []string{"T3", "T4"}},
		`add up to 0.9`:                     {indep, []string{"0.75", "0.65"}},
		`"-0.25" is not a probability`:      {indep, []string{"0.25", "-0.25"}},
		`"NaN" is not a number`:             {indep, []string{"8.0", "NaN"}},
		`cannot be +Inf`:                    {indep, []string{"6.0", "1e30"}},
		`not known before the period "T3"`:  {indep, []string{"T2", "T3"}},
		`is in another period`:              {indep, []string{"8.0            T3", "8.0 T2"}},
		`belongs to the first period`:       {indep, []string{"SPRING", "ROOM", "T2", "T1"}},
		`random constant`:                   {indep, []string{"SPRING", "COST"}},
		`random RANGES`:                     {indep, []string{"DEMAND", "RANGES"}},
		`CHANCE (chance constraints)`:       {indep, []string{"INDEP", "CHANCE\n G C ROOM 0.9\nINDEP"}},
		`ICC (integrated`:                   {indep, []string{"ENDATA", "ICC\nENDATA"}},
		`INDEP "SUB"`:                       {indep, []string{"DISCRETE", "SUB"}},
		`BLOCKS follows ENDATA`:             {indep, []string{"ENDATA", "ENDATA\nBLOCKS"}},
		`SCENARIOS together with`:           {indep, []string{"ENDATA", "SCENARIOS\n SC A ROOT 1 T2\nENDATA"}},
		`BLOCKS "MVNORMAL"`:                 {blocks, []string{"DISCRETE", "MVNORMAL"}},
		`already has a distribution`:        {blocks, []string{"RUSH      COST", "DEMAND    SPRING"}},
		`is given twice`:                    {blocks, []string{" BL EARLY     T2        0.75\n", ""}},
		`no earlier scenario "E"`:           {scenarios, []string{"C         B", "C         E"}},
		`two scenarios are named`:           {scenarios, []string{"SC D", "SC A"}},
		`two values`:                        {scenarios, []string{"8.0", "8.0 COST 9"}},
		`stoch:6: the right-hand side`:      {scenarios, []string{"RUSH      COST      8", "DEMAND    SPRING    8"}},
		`stoch:4: the cost of BUY`:          {scenarios, []string{"DEMAND    SPRING    2", "BUY COST 2", "C         B", "C ROOT"}},
		`the scenarios add up to 0.85`:      {scenarios, []string{"0.375", "0.3"}},
	} {
		t.Run(message, func(t *testing.T) {
			time, stoch := implicit, trial.Edit(t, c.text, c.edits...)
			if strings.HasPrefix(stoch, "TIME") {
				time, stoch = stoch, indep
			}
			_, err := parse(core, time, stoch, Options{})
			trial.CheckFault(t, err, message)
		})
	}
}

func TestACutFileIsRefusedOrWhole(t *testing.T) {
	try := func(time, stoch string) {
		if p, err := parse(core, time, stoch, Options{}); err != nil {
			trial.CheckFault(t, err)
		} else if describe(p) != described {
			t.Errorf("a smaller problem was read from\n%s\n%s", time, stoch)
		}
	}
	for _, stoch := range []string{indep, blocks, scenarios, trial.Edit(t, indep, "T2", "  ", "T3", "  ")} {
		for n := range len(stoch) {
			try(implicit, stoch[:n])
		}
		for _, time := range []string{implicit, explicit} {
			for n := range len(time) {
				try(time[:n], stoch)
			}
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, stoch := range []string{indep, blocks, scenarios, linear, "INDEP GAMMA ADD\nUP B RUSH 1 2\nINDEP BETA\nRUSH COST 1 T3 2\nENDATA"} {
		f.Add(core, implicit, stoch, true)
		f.Add(core, explicit, stoch, false)
	}
	f.Fuzz(func(t *testing.T, core, time, stoch string, sampled bool) {
		var options Options
		if sampled {
			options.Sample = &scenario.Sample{Count: []int{2}}
		}
		p, err := parse(core, time, stoch, options)
		if err != nil {
			trial.CheckFault(t, err)
		} else if err := p.Validate(); err != nil && p.Model.Validate() == nil {
			t.Error(err)
		}
	})
}

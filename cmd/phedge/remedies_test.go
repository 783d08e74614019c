package main

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/phedge/phedge/internal/testkit/trial"
)

// files has the text of each file by its path. An empty text stands for no file.
type files map[string]string

func (f files) with(changes files) files {
	all := maps.Clone(f)
	maps.Copy(all, changes)
	return all
}

// write returns a new folder with the files.
func (f files) write(t *testing.T) string {
	t.Helper()
	folder := t.TempDir()
	for name, text := range f {
		if text == "" {
			continue
		}
		path := filepath.Join(folder, name)
		if err := cmp.Or(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

// attempt runs a command on config.yaml among the files, and returns what it says on standard error.
func (f files) attempt(t *testing.T, command string, flags ...string) (said string, ok bool) {
	t.Helper()
	var log strings.Builder
	run := exec.CommandContext(t.Context(), "phedge", append([]string{command, "config.yaml"}, flags...)...)
	run.Dir, run.Stderr = f.write(t), &log
	err := run.Run()
	return log.String(), err == nil
}

// checkBrief demands of a single warning that it is a few short lines.
func checkBrief(t *testing.T, said string) {
	t.Helper()
	const mostLines, longest = 4, 160
	if !strings.HasPrefix(said, "warning:") {
		return
	}
	lines := strings.Split(strings.TrimSpace(said), "\n")
	for _, line := range lines {
		if len(lines) < 2 || len(lines) > mostLines || utf8.RuneCountInString(line) > longest {
			t.Fatalf("this is not a few short lines:\n%s", said)
		}
	}
}

// A remedy is some words of a message, and what a user does on reading them.
type remedy struct {
	words   string
	changes files
	set     string
}

const (
	shopModel = "max 5 sell - 2 buy\nst\n stock: sell - buy <= 0\n demand: sell <= 19\nend\n"
	twoShops  = "max 5 n + 5 s - 2 buy\nst\n stock: n + s - buy <= 0\n demand(n): n <= 19\n demand(s): s <= 9\nend\n"
	shopTree  = `{"scenarioData": {"scenProb": 0.5}, "treeData": {"nodes": {"ROOT": {"nonAnts": ["buy"]}}}}`
	shopCore  = "NAME\nROWS\n N cost\n L cash\n L stock\n L demand\nCOLUMNS\n buy cost 2 cash 1\n buy stock -1\n sell cost -5 stock 1\n sell demand 1\nRHS\n RHS cash 99 demand 19\nENDATA\n"
	shopTime  = "TIME\nPERIODS\n buy cash NOW\n sell stock LATER\nENDATA\n"
	shopStoch = "STOCH\nINDEP DISCRETE\n RHS demand 10 LATER 0.5\n RHS demand 20 LATER 0.5\nENDATA\n"
)

func tableConfig(file, bind string) string {
	return fmt.Sprintf("model: m.lp\nstages: [[buy], ['*']]\nscenarios: {file: '%s', bind: [%s]}\n", file, bind)
}

func TestRemediesWork(t *testing.T) {
	edit := func(text string, pairs ...string) string { return trial.Edit(t, text, pairs...) }
	const bind, byShop, byHeader = "{column: d, rhs: demand}", "{column: d, rhs: 'demand({shop})'}", "{column: 'd {shop}', rhs: 'demand({shop})'}"
	const rows = "scenario,d\na,10\nb,20\n"
	table := files{"config.yaml": tableConfig("t.csv", bind), "m.lp": shopModel, "t.csv": rows}
	shops := table.with(files{"config.yaml": tableConfig("t.csv", byShop), "m.lp": twoShops})
	wide := shops.with(files{"config.yaml": tableConfig("t.csv", byHeader)})
	parts := files{"config.yaml": tableConfig("t", bind), "m.lp": shopModel, "t/1.csv": rows}
	const more = "scenario,d\nc,30\n"
	paths := seasons(3, 1).with(files{"t.csv": "scenario,stage,rain\na,2,1\na,3,2\nb,2,1\nb,3,5\n"})
	other := edit(shopModel, "19", "10")
	models := files{"config.yaml": "stages: [[buy], ['*']]\nscenarios: {models: s}\n", "s/a.lp": shopModel, "s/b.lp": other}
	sppy := models.with(files{"config.yaml": "scenarios: {models: s}\n", "s/a_nonants.json": shopTree, "s/b_nonants.json": shopTree})
	deep := edit(shopTree, `}}}}`, `}, "ROOT_0": {"condProb": 1, "nonAnts": []}}}}`)
	smps := files{"config.yaml": "smps: {core: c, time: t, stoch: s}\n", "c": shopCore, "t": shopTime, "s": shopStoch}
	const scenarios = "STOCH\nSCENARIOS\n SC a ROOT 0.5 LATER\n RHS demand 10\n SC b ROOT 0.5 LATER\n RHS demand 20\n"

	for name, c := range map[string]struct {
		given    files
		remedies []remedy
	}{
		"a blank": {table.with(files{"t.csv": rows + "c,\n"}), []remedy{
			{words: "`missing: 0`", changes: files{"config.yaml": tableConfig("t.csv", edit(bind, "}", ", missing: 0}"))}},
			{words: "`missing: model`", changes: files{"config.yaml": tableConfig("t.csv", edit(bind, "}", ", missing: model}"))}},
		}},
		"an empty column": {wide.with(files{"config.yaml": tableConfig("t.csv", "{column: d, rhs: demand(n)}, {column: e, rhs: demand(s)}"), "t.csv": "scenario,d,e\na,1,\nb,2,\n"}), []remedy{
			{words: "Fill it", changes: files{"t.csv": "scenario,d,e\na,1,3\nb,2,4\n"}},
			{words: "`missing: 0`", changes: files{"config.yaml": tableConfig("t.csv", "{column: d, rhs: demand(n)}, {column: e, rhs: demand(s), missing: 0}")}},
		}},
		"a name that never occurs": {wide.with(files{"m.lp": edit(twoShops, "<= 9", "<= 19"), "t.csv": "d n\n1\n2\n"}), []remedy{
			{words: "Give each a row", changes: files{"t.csv": "d n,d s\n1,1\n2,1\n"}},
			{words: "`missing: model`", changes: files{"config.yaml": tableConfig("t.csv", edit(byHeader, "'}", "', missing: model}"))}},
		}},
		"a gap in a path": {paths.with(files{"t.csv": "scenario,stage,rain\na,2,1\na,3,2\nb,2,1\n"}), []remedy{
			{words: "`missing: 0`", changes: files{"config.yaml": edit(paths["config.yaml"], "column: rain", "column: rain, missing: 0")}},
		}},
		"a short branch": {paths.with(files{"t.csv": "node,parent,probability,rain\nr,,1,\na,r,0.5,1\nb,r,0.5,2\nc,a,0.5,3\nd,a,0.5,4\n"}), []remedy{
			{words: "`missing: model`", changes: files{"config.yaml": edit(paths["config.yaml"], "column: rain", "column: rain, missing: model")}},
		}},
		"paths that agree": {paths.with(files{"t.csv": "scenario,stage,rain,sun\na,2,1,1\na,3,2,1\nb,2,1,1\nb,3,2,4\n"}), []remedy{
			{words: "bind every uncertain column", changes: files{"config.yaml": edit(paths["config.yaml"], "bind: [", "bind: [{column: sun, cost: 'buy({stage})'}, ")}},
		}},
		"dates": {paths.with(files{"t.csv": "scenario,stage,rain\na,2030-05-07,1\na,2030-09-20,2\nb,2030-05-07,1\nb,2030-09-20,5\n"}), []remedy{
			{words: "give the stage labels", changes: paths},
		}},
		"no scenario column": {shops.with(files{"t.csv": "day,shop,d\na,n,1\na,s,2\nb,n,3\nb,s,4\n"}), []remedy{
			{words: `such as "day", in ` + "`scenarios.columns.scenario`", set: "scenarios.columns.scenario=day"},
		}},
		"probabilities by another name": {table.with(files{"t.csv": "scenario,weight,d\na,0.2,10\nb,0.8,20\n"}), []remedy{
			{words: "`scenarios.columns.probability`", set: "scenarios.columns.probability=weight"},
		}},
		"rounded probabilities": {table.with(files{"t.csv": "scenario,probability,d\na,0.33,10\nb,0.66,20\n"}), []remedy{
			{words: "give more digits", changes: files{"t.csv": "scenario,probability,d\na,0.333333,10\nb,0.666667,20\n"}},
		}},
		"a stray column": {wide.with(files{"t.csv": "d year,d n,d s\n2030,1,2\n2031,3,4\n"}), []remedy{
			{words: "remove them", changes: files{"t.csv": "d n,d s\n1,2\n3,4\n"}},
			{words: "`scenarios.columns`", set: "scenarios.columns.scenario=d year"},
		}},
		"a doubtful point": {table.with(files{"t.csv": "scenario\td\na\t1.250\nb\t2.500\n"}), []remedy{
			{words: "`scenarios.decimal` to point", set: "scenarios.decimal=point"},
			{words: "or comma", set: "scenarios.decimal=comma"},
		}},
		"a part by another name": {parts.with(files{"t/part-2": more}), []remedy{
			{words: "rename them", changes: files{"t/part-2": "", "t/2.csv": more}},
			{words: "move them away", changes: files{"t/part-2": ""}},
		}},
		"a copy of a part": {parts.with(files{"t/1 (1).csv": more}), []remedy{
			{words: "Remove", changes: files{"t/1 (1).csv": ""}},
			{words: "rename it", changes: files{"t/1 (1).csv": "", "t/2.csv": more}},
		}},
		"late data": {table.with(files{"m.lp": edit(shopModel, "sell <= 19", "buy <= 19")}), []remedy{
			{words: "add a variable of the later stage", changes: files{"m.lp": edit(shopModel, "sell <= 19", "buy - over <= 19", "2 buy", "2 buy - 9 over")}},
		}},
		"data in too late a stage": {paths.with(files{"t.csv": "scenario,stage,rain\na,3,2\nb,3,5\n", "config.yaml": edit(paths["config.yaml"], "'water({stage})'", "'water(2)', missing: model")}), []remedy{
			{words: "give them earlier", changes: files{"t.csv": "scenario,stage,rain\na,2,2\nb,2,5\n"}},
		}},
		"paths as models": {files{
			"config.yaml": "stage_pattern: '*({stage})'\nscenarios: {models: s}\n",
			"s/a.lp":      paths["m.lp"], "s/b.lp": edit(paths["m.lp"], "keep(1) <= 5\n need(3)", "keep(1) <= 6\n need(3)", "keep(2) <= 5\nend", "keep(2) <= 7\nend"),
		}, []remedy{
			{words: "`reduce: {count: 2}`", changes: files{"config.yaml": "stage_pattern: '*({stage})'\nscenarios: {models: s, independent: true}\nreduce: {count: 2}\n"}},
		}},
		"no first stage": {table.with(files{"config.yaml": edit(table["config.yaml"], "[buy]", "[]")}), []remedy{
			{words: "into the first stage", set: "stages=[[buy], ['*']]"},
		}},

		"unused probabilities": {models.with(files{"s/weights.csv": "scenario,probability\na,0.2\nb,0.8\n"}), []remedy{
			{words: "`scenarios.file`", set: "scenarios.file=s/weights.csv"},
		}},
		"a model in a subfolder": {models.with(files{"s/old/c.lp": other}), []remedy{
			{words: "put them beside the others", changes: files{"s/old/c.lp": "", "s/c.lp": other}},
			{words: "move them away", changes: files{"s/old/c.lp": ""}},
		}},
		"a copy of a model": {models.with(files{"s/b (1).lp": other}), []remedy{
			{words: "Remove", changes: files{"s/b (1).lp": ""}},
			{words: "rename it", changes: files{"s/b (1).lp": "", "s/c.lp": other}},
		}},
		"two formats": {models.with(files{"s/b.mps": shopCore}), []remedy{
			{words: "Remove those", changes: files{"s/b.mps": ""}},
			{words: "with a glob", set: "scenarios.models=s/*.lp"},
		}},
		"an omitted variable": {models.with(files{"s/b.lp": "max 5 sell\nst\n demand: sell <= 10\nend\n"}), []remedy{
			{words: "as a constraint in every model", changes: files{"s/a.lp": edit(shopModel, "end", " least: buy >= 0\nend"), "s/b.lp": "max 5 sell\nst\n demand: sell <= 10\n least: buy >= 0\nend\n"}},
		}},
		"a quadratic cost that differs": {models.with(files{"s/a.lp": edit(shopModel, "2 buy", "2 buy - [ sell ^ 2 ] / 2"), "s/b.lp": edit(other, "2 buy", "2 buy - [ 4 sell ^ 2 ] / 2")}), []remedy{
			{words: "square a new variable", changes: files{
				"s/a.lp": edit(shopModel, "2 buy", "2 buy - [ q ^ 2 ] / 2", "end", " scale: q - sell = 0\nend"),
				"s/b.lp": edit(other, "2 buy", "2 buy - [ q ^ 2 ] / 2", "end", " scale: q - 2 sell = 0\nend"),
			}},
		}},
		"one stage": {models.with(files{"config.yaml": edit(models["config.yaml"], "[buy], ", "")}), []remedy{
			{words: "into a second stage", set: "stages=[[buy], ['*']]"},
			{words: "end `stages` with an empty one", set: "stages=[['*'], []]", changes: files{"s/b.lp": edit(shopModel, "5 sell", "6 sell")}},
		}},
		"rounded scenProb": {sppy.with(files{"s/b_nonants.json": edit(shopTree, "0.5", "0.499")}), []remedy{{words: "more digits", changes: sppy}}},
		"another condProb": {sppy.with(files{"s/a_nonants.json": edit(deep, `"condProb": 1`, `"condProb": 0.7`), "s/b_nonants.json": deep}), []remedy{
			{words: "Make the two agree", changes: files{"s/a_nonants.json": deep}},
		}},
		"a listed name that no model has": {sppy.with(files{"s/a_nonants.json": edit(shopTree, `"buy"`, `"buy", "rent"`), "s/b_nonants.json": edit(shopTree, `"buy"`, `"buy", "rent"`)}), []remedy{
			{words: "as the model files name them", changes: sppy},
		}},
		"lists that differ":  {sppy.with(files{"s/b_nonants.json": edit(shopTree, `"buy"`, `"buy", "rent"`)}), []remedy{{words: "list the same variables", changes: sppy}}},
		"a broken tree file": {sppy.with(files{"s/b_nonants.json": "{"}), []remedy{{words: "remove all such files and give `stages`", changes: files{"s/a_nonants.json": "", "s/b_nonants.json": ""}, set: "stages=[[buy], ['*']]"}}},

		"sets of bounds": {smps.with(files{"c": edit(shopCore, "ENDATA", "BOUNDS\n UP A buy 50\n UP B sell 50\nENDATA")}), []remedy{
			{words: "Give them one name", changes: files{"c": edit(shopCore, "ENDATA", "BOUNDS\n UP A buy 50\n UP A sell 50\nENDATA")}},
		}},
		"an unknown column":         {smps.with(files{"s": strings.ReplaceAll(shopStoch, "RHS", "VECTOR")}), []remedy{{words: "write RHS", changes: smps}}},
		"an unknown period":         {smps.with(files{"s": strings.ReplaceAll(shopStoch, "LATER", "SOON")}), []remedy{{words: "Use that name", changes: smps}}},
		"the first period":          {smps.with(files{"s": strings.ReplaceAll(shopStoch, "LATER", "NOW")}), []remedy{{words: "Name that period", changes: smps}}},
		"outcomes that are rounded": {smps.with(files{"s": edit(shopStoch, "10 LATER 0.5", "10 LATER 0.49")}), []remedy{{words: "Make them add up", changes: smps}}},
		"a row that is too early":   {smps.with(files{"t": edit(shopTime, "sell stock", "sell demand")}), []remedy{{words: "Put it there in the time file", changes: smps}}},
		"a time file without end":   {smps.with(files{"t": edit(shopTime, "ENDATA\n", "")}), []remedy{{words: "add it", changes: smps}}},
		"a stoch file without end":  {smps.with(files{"s": scenarios}), []remedy{{words: "add it", changes: files{"s": scenarios + "ENDATA\n"}}}},
		"confidence without a sample": {smps.with(files{"config.yaml": smps["config.yaml"] + "confidence: {replications: 2}\n"}), []remedy{
			{words: "`sample: {count: 100}`", set: "sample.count=100"},
			{words: "remove the key", changes: smps},
		}},
		"tables without a folder":      {table.with(files{"config.yaml": table["config.yaml"] + "tables: [csv]\n"}), []remedy{{words: "Add `output`", set: "output=out"}}},
		"checkpoints without a folder": {table.with(files{"config.yaml": table["config.yaml"] + "checkpoint_every: 1m\n"}), []remedy{{words: "add `output`", set: "output=out"}}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			said, _ := c.given.attempt(t, "run", "--quiet")
			checkBrief(t, said)
			for _, r := range c.remedies {
				flags := []string{"--strict", "--quiet"}
				if r.set != "" {
					flags = append(flags, "--set", r.set)
				}
				if !strings.Contains(said, r.words) {
					t.Errorf("%q is not in\n%s", r.words, said)
				} else if now, ok := c.given.with(r.changes).attempt(t, "run", flags...); !ok || now != "" {
					t.Errorf("%q leads to\n%s", r.words, now)
				}
			}
		})
	}
}

// seasons returns a reservoir with so many stages, and a table of as many years of rain that all differ.
func seasons(stages, years int) files {
	var costs, rows, table strings.Builder
	for s := 1; s <= stages; s++ {
		fmt.Fprintf(&costs, " + %d buy(%d)", 2+s%3, s)
		fmt.Fprintf(&rows, " need(%d): buy(%[1]d) + use(%[1]d) >= 10\n water(%[1]d): use(%[1]d) + keep(%[1]d)", s)
		if s > 1 {
			fmt.Fprintf(&rows, " - keep(%d)", s-1)
			for year := range years {
				fmt.Fprintf(&table, "y%d,%d,%g\n", year, s, float64((year*7+s*3)%11)+float64(year)/100)
			}
		}
		rows.WriteString(" <= 5\n")
	}
	return files{
		"config.yaml": "model: m.lp\nstage_pattern: '*({stage})'\nscenarios: {file: t.csv, bind: [{column: rain, rhs: 'water({stage})'}]}\n",
		"m.lp":        "min" + costs.String() + "\nst\n" + rows.String() + "end\n",
		"t.csv":       "scenario,stage,rain\n" + table.String(),
	}
}

// seasonsInSMPS is the reservoir with random rain, of which rain gives the lines for a stage.
func seasonsInSMPS(stages int, section string, rain func(stage int) string) files {
	time, stoch := "TIME\nPERIODS\n", "STOCH\n"+section+"\n"
	model := "min"
	for s := 1; s <= stages; s++ {
		time += fmt.Sprintf(" buy(%d) water(%[1]d) T%[1]d\n", s)
		model += fmt.Sprintf(" + buy(%d)", s)
		if s > 1 {
			stoch += rain(s)
		}
	}
	model += "\nst\n"
	for s := 1; s <= stages; s++ {
		model += fmt.Sprintf(" water(%d): buy(%[1]d) + buy(%d) >= 5\n", s, max(1, s-1))
	}
	return files{"config.yaml": "smps: {core: c.lp, time: t, stoch: s}\n", "c.lp": model + "end\n", "t": time + "ENDATA\n", "s": stoch + "ENDATA\n"}
}

var (
	advisedCount = regexp.MustCompile("`(sample|reduce): {count: ([^}]*)}`")
	advisedList  = regexp.MustCompile("`(sample|reduce)` with a list of (\\d+) counts: 2, then (\\d+) times 1")
)

// advised returns the flags that do what a message says about the tree.
func advised(said string) (flags []string) {
	if strings.Contains(said, "`scenarios.independent: true`") {
		flags = append(flags, "--set", "scenarios.independent=true")
	}
	if strings.Contains(said, "remove `reduce`") {
		flags = append(flags, "--set", "reduce=null")
	}
	if m := advisedCount.FindStringSubmatch(said); m != nil {
		flags = append(flags, "--set", m[1]+".count="+m[2])
	}
	if m := advisedList.FindStringSubmatch(said); m != nil {
		var length, ones int
		_, _ = fmt.Sscan(m[2]+" "+m[3], &length, &ones) // They are digits.
		list := strings.Repeat("2,"+strings.Repeat("1,", ones), length)[:2*length-1]
		flags = append(flags, "--set", m[1]+".count=["+list+"]")
	}
	return flags
}

// The stages multiply, so a count that suits a few is refused for many.
func TestAdviceOnTreesWorksAsItStands(t *testing.T) {
	for _, stages := range []int{4, 13, 14, 52, 100} {
		years := seasons(stages, 30)
		wet := func(s int) string {
			return fmt.Sprintf(" RHS water(%d) 1 T%[1]d 0.5\n RHS water(%[1]d) 9 T%[1]d 0.5\n", s)
		}
		continuous := seasonsInSMPS(stages, "INDEP UNIFORM", func(s int) string { return fmt.Sprintf(" RHS water(%d) 1 T%[1]d 9\n", s) })
		fan := "[9" + strings.Repeat(",1", stages-2) + "]"
		for name, c := range map[string]struct {
			given files
			set   []string
		}{
			"paths":                    {years, nil},
			"paths that run out":       {years, []string{"reduce.count=20"}},
			"a sample of paths":        {years, []string{"sample.count=" + fan}},
			"a reduced sample":         {years, []string{"sample.count=" + fan, "reduce.count=5"}},
			"a fan of stages":          {years, []string{"scenarios.independent=true", "sample.count=" + fan}},
			"too large a sample":       {years, []string{"scenarios.independent=true", "sample.count=1000"}},
			"a distribution":           {continuous, nil},
			"a fan of a distribution":  {seasonsInSMPS(stages, "INDEP DISCRETE", wet), []string{"sample.count=" + fan}},
			"too large a distribution": {continuous, []string{"sample.count=1000"}},
			"too many outcomes":        {seasons(max(stages, 8), 30), []string{"scenarios.independent=true"}},
			"too many outcomes kept":   {seasons(max(stages, 8), 30), []string{"scenarios.independent=true", "reduce.count=20"}},
		} {
			t.Run(fmt.Sprint(name, " ", stages), func(t *testing.T) {
				t.Parallel()
				var flags []string
				for _, set := range c.set {
					flags = append(flags, "--set", set)
				}
				said, _ := c.given.attempt(t, "check", flags...)
				checkBrief(t, said)
				advice := advised(said)
				if now, ok := c.given.attempt(t, "check", append(flags, advice...)...); advice == nil || !ok || now != "" {
					t.Errorf("%s\nleads to\n%s", said, now)
				}
			})
		}
	}
}

func TestForesightInAStochFileEndsWithINDEP(t *testing.T) {
	fan := seasonsInSMPS(4, "SCENARIOS", func(s int) string {
		return fmt.Sprintf(" SC s%d ROOT 0.333333 T2\n RHS water(2) %[1]d\n RHS water(3) %[1]d\n RHS water(4) %[1]d\n", s)
	})
	for _, flags := range [][]string{nil, {"--set", "sample.count=2"}, {"--set", "reduce.count=3"}} {
		if said, _ := fan.attempt(t, "check", flags...); !strings.Contains(said, "as INDEP and BLOCKS do") {
			t.Errorf("%v: %s", flags, said)
		}
		branching := seasonsInSMPS(4, "INDEP DISCRETE", func(s int) string {
			return fmt.Sprintf(" RHS water(%d) 1 T%[1]d 0.5\n RHS water(%[1]d) 9 T%[1]d 0.5\n", s)
		})
		if said, ok := branching.attempt(t, "check", flags...); !ok || said != "" {
			t.Errorf("%v: %s", flags, said)
		}
	}
}

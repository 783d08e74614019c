package main

import (
	"encoding/json"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestMain puts the command on the PATH.
func TestMain(m *testing.M) {
	// Or each run under the race detector would wait a second before it ends.
	if err := os.Setenv("GORACE", "atexit_sleep_ms=0"); err != nil {
		panic(err)
	}
	testscript.Main(m, map[string]func(){"phedge": main})
}

// TestScripts runs each script in a folder with the examples and the files of
// testdata/shop.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", "script"),
		Setup: func(env *testscript.Env) error {
			env.Setenv("GORACE", os.Getenv("GORACE"))
			err := os.CopyFS(env.WorkDir, os.DirFS(filepath.Join("testdata", "shop")))
			for _, example := range []string{"depots", "storage", "plants", "warehouses"} {
				err = errors.Join(err, os.CopyFS(filepath.Join(env.WorkDir, example), os.DirFS(filepath.Join("..", "..", "configs", example))))
			}
			return err
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "near": near, "edit": edit, "cut": cut},
	})
}

// exits CODE PROGRAM ARGS... runs a program that must end with that code.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	var exit *exec.ExitError
	if err := ts.Exec(args[1], args[2:]...); errors.As(err, &exit) {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("the exit code is %d, not %s", code, args[0])
	}
}

// near FILE FIELD VALUE compares a number in a JSON file, to 1e-4 of its size.
// VALUE may be another such file.
func near(ts *testscript.TestScript, _ bool, args []string) {
	field := func(file string) float64 {
		var value any
		ts.Check(json.Unmarshal([]byte(ts.ReadFile(file)), &value))
		for name := range strings.SplitSeq(args[1], ".") {
			object, _ := value.(map[string]any)
			value = object[name]
		}
		number, ok := value.(float64)
		if !ok {
			ts.Fatalf("%s in %s is %v", args[1], file, value)
		}
		return number
	}
	want, err := strconv.ParseFloat(args[2], 64)
	if err != nil {
		want = field(args[2])
	}
	if got := field(args[0]); math.Abs(got-want) > 1e-4*math.Abs(want)+1e-9 {
		ts.Fatalf("%s is %v, not %v", args[1], got, want)
	}
}

// edit SOURCE TARGET OLD NEW copies a file with a text replaced. \n is a line break.
func edit(ts *testscript.TestScript, _ bool, args []string) {
	breaks := strings.NewReplacer(`\n`, "\n")
	text, old := ts.ReadFile(args[0]), breaks.Replace(args[2])
	if !strings.Contains(text, old) {
		ts.Fatalf("%s lacks %q", args[0], old)
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), []byte(strings.ReplaceAll(text, old, breaks.Replace(args[3]))), 0o666))
}

// cut GLOB truncates the files that match to half their length.
func cut(ts *testscript.TestScript, _ bool, args []string) {
	files, _ := filepath.Glob(ts.MkAbs(args[0]))
	if len(files) == 0 {
		ts.Fatalf("no file matches %s", args[0])
	}
	for _, file := range files {
		ts.Check(os.Truncate(file, int64(len(ts.ReadFile(file))/2)))
	}
}

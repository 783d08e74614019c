package guard

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func (b block) isProgram() bool {
	return b.language == "go" && strings.Contains(b.body, "package main\n")
}

// The programs are built as a user's would be, in a module of their own. The
// text block after each holds its output.
func TestManualPrograms(t *testing.T) {
	t.Parallel()
	must(listPackages())(t)
	folder := t.TempDir()
	write := func(name, text string) {
		path := filepath.Join(folder, name)
		check(t, errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666)))
	}
	requirements := strings.Replace(string(must(os.ReadFile(root+"/go.mod"))(t)), module, "example.com/manual", 1)
	write("go.mod", fmt.Sprintf("%s\nrequire %s v0.0.0\nreplace %[2]s => %q\n", requirements, module, must(filepath.Abs(root))(t)))
	write("go.sum", string(must(os.ReadFile(root+"/go.sum"))(t)))
	copyInputs(t, filepath.Join(folder, "configs"), root+"/configs")

	shown := map[string]string{}
	for _, p := range readManual(t) {
		for k, b := range p.blocks {
			if !b.isProgram() {
				continue
			}
			if k+1 == len(p.blocks) || p.blocks[k+1].language != "text" {
				t.Fatalf("%s: a program needs a text block with its output after it", p.name())
			}
			name := fmt.Sprint(strings.TrimSuffix(filepath.Base(p.path), ".md"), "-", k+1)
			write(filepath.Join(name, "main.go"), b.body)
			shown[name] = p.blocks[k+1].body
		}
	}
	must(execute(folder, []string{"GOWORK=off"}, "go", "build", "-buildvcs=false", "-ldflags=-w", "-o", binaries, "./..."))(t)
	for name, want := range shown {
		if got := must(execute(folder, nil, filepath.Join(binaries, name)))(t).stdout; !sameOutput(got, want) {
			t.Errorf("the program %s prints\n%s\nbut the page shows\n%s", name, got, want)
		}
	}
}

// readersOwn matches the complaint about a name that a fragment leaves to its reader.
var readersOwn = regexp.MustCompile(`^undefined: \w+$`)

// A fragment is type-checked as declarations, or else as a function's body.
func TestManualFragments(t *testing.T) {
	t.Parallel()
	all := must(listPackages())(t)
	head := "package fragment\n"
	for _, p := range all {
		if p.public() || slices.Contains([]string{"context", "errors", "fmt", "log", "math", "time", "gonum.org/v1/gonum/mat"}, p.ImportPath) {
			head += fmt.Sprintf("import %q\n", p.ImportPath)
		}
	}
	packages := newImporter(all)
	for _, p := range readManual(t) {
		for _, b := range p.blocks {
			if b.language != "go" || b.isProgram() {
				continue
			}
			files := token.NewFileSet()
			file, err := parser.ParseFile(files, p.name(), head+b.body, 0)
			if err != nil {
				file = must(parser.ParseFile(files, p.name(), head+"func _() {\n"+b.body+"}", 0))(t)
			}
			checker := types.Config{Importer: packages, Error: func(err error) {
				var e types.Error
				if errors.As(err, &e) && !e.Soft && !readersOwn.MatchString(e.Msg) {
					t.Errorf("%s: %s in\n%s", p.name(), e.Msg, b.body)
				}
			}}
			// Each error has gone to checker.Error.
			_, _ = checker.Check("fragment", files, []*ast.File{file}, nil)
		}
	}
}

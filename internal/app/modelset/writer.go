package modelset

import (
	"regexp"

	"github.com/phedge/phedge/internal/base/numbering"
	"github.com/phedge/phedge/model"
)

// writer is the program that wrote a file, as far as that tells why a variable is missing from it.
type writer int

const (
	// anyWriter may have replaced a fixed variable by its value, as Pyomo does.
	anyWriter writer = iota
	// pulp writes every variable that has a term, fixed or not.
	pulp
	// linopy writes every variable that the model has.
	linopy
)

// pulpHead matches the start of PuLP's LP and MPS files. Pyomo and GLPK leave an empty line after such a comment.
var pulpHead = regexp.MustCompile(`^(\\\* [^\r\n]* \*\\[ \t]*\r?\nM(in|ax)imize\s|\*SENSE:M(in|ax)imize\s)`)

// HeadBytes is as much of the start of a file as tells its writer.
const HeadBytes = 512

func writerOf(head []byte, m *model.Model) writer {
	switch names := variableNames(m); {
	case pulpHead.Match(head):
		return pulp
	case numbering.Count(names) == len(names) && running(names):
		return linopy
	}
	return anyWriter
}

// Pyomo's variable whose cost is the objective's constant, and the one that PuLP puts into an empty sum.
const (
	pyomoConstant = "ONE_VAR_CONSTANT"
	pulpDummy     = "__dummy"
)

// isDevice reports whether a variable is the writer's own, which it adds to a file that needs it.
func isDevice(name string) bool { return name == pyomoConstant || name == pulpDummy }

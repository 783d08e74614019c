package report

import (
	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/io/results"
)

// Work names the part of a solve that closed the gap or, failing that, the one that was
// at work last. The method's name does not tell: most runs of ph are finished by Benders cuts.
// The role is "finished by" or "ended in". The name is empty if no part got to work.
func Work(s *results.Summary, last decomposition.Technique) (role, name string) {
	role = "ended in"
	if s.FinishedBy != nil {
		role, last = "finished by", *s.FinishedBy
	}
	extensive, blocks := s.Method == decomposition.Extensive.String(), s.Blocks != nil
	oneModel := extensive && s.Scenarios != nil && *s.Scenarios == 1
	switch last {
	case decomposition.NoTechnique:
	case decomposition.ByMethod:
		name = steps(s)
	case decomposition.ByCuts:
		name = "Benders decomposition"
		if blocks {
			name = "Dantzig-Wolfe decomposition"
		}
	case decomposition.ByExtensive, decomposition.ByBranching:
		switch {
		case last == decomposition.ByBranching && !extensive && !blocks:
			name = "decomposition with branching"
		case oneModel && s.Nodes != nil:
			name = "branch-and-cut"
		case oneModel:
			name = "one solve of the model"
		case s.Nodes != nil:
			name = "branch-and-cut on the extensive form"
		default:
			name = "the extensive form"
		}
	}
	return role, name
}

// steps names the method's own iterations. With integer variables these
// begin with the relaxation, whose rounding may already close the gap.
func steps(s *results.Summary) string {
	name := "the steps of " + s.Method
	if s.Method == decomposition.ProgressiveHedging.String() {
		name = "progressive hedging"
	}
	if s.Nodes != nil {
		name = "rounding and " + name
	}
	return name
}

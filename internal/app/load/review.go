package load

import (
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/parallel"
)

// Review gives the warnings that need all processes' data. Every
// process that read the problem must call it.
func (p *Problem) Review(among parallel.Communicator) error {
	for _, review := range append(p.session.Reviews, p.warnOfForesight) {
		if err := review(among); err != nil {
			return err
		}
	}
	p.session.Reviews = nil
	return nil
}

// Strictly refuses a problem with warnings, if the config asks for that.
func (p *Problem) Strictly() error {
	if !p.Config.Strict || len(p.Warnings) == 0 {
		return nil
	}
	var codes []string
	for _, w := range p.Warnings {
		if !slices.Contains(codes, w.Code) {
			codes = append(codes, w.Code)
		}
	}
	return p.Config.Fault("", "with --strict a warning about the input is an error ("+strings.Join(codes, ", ")+")", "follow its remedy, or run without --strict")
}

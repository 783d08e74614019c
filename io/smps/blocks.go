package smps

import (
	"strings"

	"github.com/phedge/phedge/internal/base/fault"
)

func (p *stochParser) blockLine(fields []string) error {
	linear := p.distribution == "LINTR"
	switch code := p.code(fields); {
	case code == "BL":
		return p.openBlock(fields[1:], linear)
	case p.block == nil:
		return p.malformed("a line BL before a block's values")
	case code == "RV" && linear:
		return p.openSource(fields[1:])
	}
	e, err := p.wholeLine(fields)
	if err == nil && !linear {
		err = p.combine(&e)
	}
	if err == nil {
		err = p.checkEntries(p.block, &e, linear)
	}
	if err == nil {
		p.record(p.block, &e)
	}
	return err
}

// openBlock reads a name, an optional period and, if the block is discrete,
// the probability of the outcome that follows.
func (p *stochParser) openBlock(fields []string, linear bool) (err error) {
	var probability float64
	if n := len(fields); !linear && n >= 2 {
		if probability, err = p.probability(fields[n-1]); err != nil {
			return err
		}
		fields = fields[:n-1]
	} else if !linear {
		fields = nil
	}
	if len(fields) != 1 && len(fields) != 2 {
		return p.malformed("BL, a name, a period and, for a discrete block, a probability")
	}
	stage, err := p.optionalPeriod(fields[1:])
	if err != nil {
		return err
	}
	// One name may serve a block in each period.
	key := fields[0] + "\n" + strings.Join(fields[1:], "")
	f := p.blocks[key]
	switch {
	case f == nil:
		f = p.newFactor(description("the block "+fault.Quote(fields[0])), stage)
		p.blocks[key] = f
	case linear || len(f.outcomes) == 0:
		return p.Fault("rename one of them", "two blocks are named %s", fields[0])
	}
	if p.block = f; !linear {
		f.outcomes = append(f.outcomes, outcome{probability: probability})
	}
	return nil
}

// openSource reads a name, a distribution, a parameter, an optional period and
// another parameter. The values that follow are the source's weights.
func (p *stochParser) openSource(fields []string) error {
	if len(fields) != 4 && len(fields) != 5 {
		return p.malformed("RV, a name, a distribution and its two parameters")
	}
	a, err := p.Finite(fields[2])
	if err != nil {
		return err
	}
	q, err := p.continuous(strings.ToUpper(fields[1]), a, fields[len(fields)-1])
	if err == nil {
		p.block.sources = append(p.block.sources, source{quantile: q})
	}
	return err
}

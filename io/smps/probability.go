package smps

import "math"

const (
	// A sum of probabilities further than slack from one is an error, and one
	// further than noise is worth a warning.
	slack = 0.02 + 1e-12
	noise = 1e-5
)

func (p *stochParser) probability(text string) (float64, error) {
	value, err := p.Finite(text)
	if err == nil && (value < 0 || value > 1+slack) {
		err = p.Fault("give one from 0 to 1", "%s is not a probability", text)
	}
	return value, err
}

// checkSum judges the sum of the probabilities of what begins on a line.
func (p *stochParser) checkSum(line int, of description, sum float64) error {
	switch off := math.Abs(sum - 1); {
	case off > slack:
		return p.FaultAt(line, "make them add up to 1, and check that none is missing", "the probabilities of %v add up to %.6g", of, sum)
	case off > noise:
		p.warnOnce(line, "the probabilities of %v add up to %.6g.\nThey are rescaled to 1, as are any others within 2 %%.\nMake them add up.", of, sum)
	}
	return nil
}

package engine

import (
	"context"
	"errors"

	"github.com/phedge/phedge/splitting"
)

// Outcome is how a run ended.
type Outcome struct {
	Progress
	Status splitting.Status
	Reason string
	Grounds
	// Iterate is the method's last, or nil.
	Iterate []float64
}

// NoOptimum is the error by which any part ends a run that cannot reach an
// optimum. Its status is Infeasible, Unbounded or NumericalError.
type NoOptimum struct {
	Status splitting.Status
	Reason string
}

func (e *NoOptimum) Error() string { return e.Reason }

// Infeasible returns the error that ends a run as infeasible.
func Infeasible(reason string) error { return &NoOptimum{splitting.Infeasible, reason} }

// Unbounded returns the error that ends a run as unbounded.
func Unbounded(reason string) error { return &NoOptimum{splitting.Unbounded, reason} }

// Breakdown returns the error that ends a run with a numerical error.
func Breakdown(reason string) error { return &NoOptimum{splitting.NumericalError, reason} }

// Ending returns the status and the reason that an error stands for. An error
// that stands for none is returned as it is.
func Ending(err error) (splitting.Status, string, error) {
	if end, ok := errors.AsType[*NoOptimum](err); ok {
		return end.Status, end.Reason, nil
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return splitting.TimeLimit, "", nil
	case errors.Is(err, context.Canceled):
		return splitting.Interrupted, "", nil
	}
	return splitting.Running, "", err
}

// StoppedEarly reports whether a run that ended with this status could go on.
func StoppedEarly(s splitting.Status) bool {
	return s == splitting.IterationLimit || s == splitting.TimeLimit || s == splitting.Interrupted
}

package fault

import (
	"errors"
	"fmt"
)

// ErrInput is what [errors.Is] finds in an [Input] and in an error from
// [Invalidf]. The exported packages pass it on under the same name.
var ErrInput = errors.New("bad input")

// Is makes every Input match [ErrInput].
func (e *Input) Is(target error) bool { return target == ErrInput }

// Invalidf formats an error about an argument of a library call. It is no
// [Input]: only the caller knows whether a user's file is to blame.
func Invalidf(format string, args ...any) error { return invalid{fmt.Errorf(format, args...)} }

type invalid struct{ error }

func (e invalid) Unwrap() []error { return []error{e.error, ErrInput} }

package card

import (
	"errors"
	"strings"

	"github.com/phedge/phedge/internal/base/fault"
)

// Names numbers the names of one kind, in the order in which they are added.
// The zero value is empty.
type Names struct {
	List  []string
	index map[string]int
}

// Find returns the number of a name.
func (n *Names) Find(name string) (int, bool) {
	k, ok := n.index[name]
	return k, ok
}

// Has reports whether the name has been added.
func (n *Names) Has(name string) bool {
	_, ok := n.index[name]
	return ok
}

// Add returns the number of a name, and whether it is new.
func (n *Names) Add(name string) (k int, added bool) {
	if k, ok := n.index[name]; ok {
		return k, false
	}
	if n.index == nil {
		n.index = map[string]int{}
	}
	// The name is a slice of its line, which it would keep alive.
	name = strings.Clone(name)
	n.index[name] = len(n.List)
	n.List = append(n.List, name)
	return len(n.List) - 1, true
}

// Lookup returns the number of a name that must exist. kind is what the names
// are called in a fault.
func (s *Scanner) Lookup(names *Names, kind, name string) (int, error) {
	if k, ok := names.Find(name); ok {
		return k, nil
	}
	err := s.Fault("check the spelling, or declare it", "there is no "+kind+" %s", name)
	return 0, &unknownName{err, name, names}
}

// unknownName puts off the search for a suggestion, because the line's other
// layout may yet succeed.
type unknownName struct {
	error
	name  string
	names *Names
}

func (u *unknownName) Unwrap() error { return u.error }

// Suggest completes a fault from [Scanner.Lookup] with the nearest name, and
// returns any other error as it is.
func Suggest(err error) error {
	unknown, ok := errors.AsType[*unknownName](err)
	if !ok {
		return err
	}
	if input, ok := errors.AsType[*fault.Input](err); ok {
		input.Remedy = fault.Suggest(unknown.name, unknown.names.List, input.Remedy)
	}
	return unknown.error
}

package config

import (
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/phedge/phedge/internal/base/fault"
)

// value is a part of the config on its way to the rule that reads it.
type value struct {
	// It stands under a key on a line of the file, or without a file in the flag
	// or variable that place names.
	file, place string
	line        int
	node        *yaml.Node
	// key is the way from the top, such as "scenarios.bind[2].column".
	key string
	// given collects the values that were read, by key.
	given map[string]value
	// budget is how many more may be read.
	budget *int
}

func (v value) fault(cause, remedy string) *fault.Input {
	if v.file == "" {
		v.line = 0
	}
	return &fault.Input{File: v.file, Line: v.line, Place: v.place, Cause: cause, Remedy: remedy}
}

// child returns the value of a key or list item, given on that line.
func (v value) child(key string, line int, node *yaml.Node) value {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	v.place += strings.TrimPrefix(key, v.key)
	v.node, v.key, v.line = node, key, line
	return v
}

// readBy notes that the value was given, and hands it to a rule.
func (v value) readBy(r rule) error {
	if *v.budget--; *v.budget < 0 {
		return v.fault("aliases repeat too many values", "use patterns in place of long lists")
	}
	v.given[v.key] = v
	return r.read(v)
}

// needs checks that some keys of a mapping were given.
func (v value) needs(names ...string) error {
	for _, name := range names {
		if _, ok := v.given[join(v.key, name)]; !ok {
			return v.fault("the key `"+name+"` is missing", "give "+strings.Join(names, " and "))
		}
	}
	return nil
}

// unset reports an explicit null, which programs write for a key's default. A
// key with nothing after it is a mistake instead, or a truncated file.
func (v value) unset() bool {
	return v.node.ShortTag() == "!!null" && v.node.Value != ""
}

// mismatch returns the fault for a value that is not what its rule wants.
func (v value) mismatch(want string) error {
	found := fault.Quote(v.node.Value)
	switch {
	case v.node.Kind == yaml.MappingNode:
		found = "a mapping of keys"
	case v.node.Kind == yaml.SequenceNode && len(v.node.Content) == 0:
		found = "an empty list"
	case v.node.Kind == yaml.SequenceNode:
		found = "a list"
	case v.node.Value == "":
		return v.fault("the value is missing", "give "+want)
	}
	return v.fault(found+" is not valid here", "give "+want)
}

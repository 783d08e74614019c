package config

import (
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/phedge/phedge/internal/base/fault"
)

// origin is where a value was given: a key on a line, or without a file the flag
// or variable that place names.
type origin struct {
	file  string
	line  int
	place string
}

func (o origin) fault(cause, remedy string) *fault.Input {
	return &fault.Input{File: o.file, Line: o.line, Place: o.place, Cause: cause, Remedy: remedy}
}

// value is a part of the config on its way to the rule that reads it.
type value struct {
	origin
	node *yaml.Node
	// key is the way from the top, such as "scenarios.bind[2].column".
	key     string
	origins map[string]origin
	budget  *int
}

// child returns the value of a key or list item, given on that line.
func (v value) child(key string, line int, node *yaml.Node) (value, error) {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	v.node, v.key, v.line, v.place = node, key, line, key
	if *v.budget--; *v.budget < 0 {
		return v, v.fault("aliases repeat too many values", "use patterns in place of long lists")
	}
	return v, nil
}

// readBy notes where the value was given, and hands it to a rule.
func (v value) readBy(r rule) error {
	v.origins[v.key] = v.origin
	return r.read(v)
}

// override reads a flag's or variable's text by the rule of its key.
func (v value) override(keys []key, o Override) error {
	v.origin, v.key = origin{place: o.Source}, o.Key
	v.node = &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: o.Text}
	k := slices.IndexFunc(keys, func(k key) bool { return k.name == o.Key })
	if k < 0 {
		return v.fault("the config has no key "+fault.Quote(o.Key), "")
	}
	return v.readBy(keys[k].rule)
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

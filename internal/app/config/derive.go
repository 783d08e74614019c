package config

import (
	"errors"
	"io"
	"slices"

	"go.yaml.in/yaml/v3"
)

// Derived is a problem that was written out as a model and a table of changes.
type Derived struct {
	Model, Table string
	Stages       [][]string
	Expected     []string
}

// WriteDerived writes the config of d, with the keys of c's file and flags that
// say what to optimise and how.
func (c *Config) WriteDerived(w io.Writer, d Derived) error {
	type table struct{ File string }
	var root yaml.Node
	err := root.Encode(struct {
		Format    int
		Model     string
		Scenarios table
		Stages    [][]string
		Expected  []string `yaml:",omitempty"`
	}{Format, d.Model, table{d.Table}, d.Stages, d.Expected})
	if err != nil {
		return err
	}
	goal := slices.DeleteFunc(c.problemKeys(), func(k key) bool { return k.name != "risk" && k.name != "analysis" })
	solve := slices.DeleteFunc(c.solveKeys(), func(k key) bool { return k.name == "output" || k.name == "checkpoint_every" })
	root.Content = append(root.Content, c.statedPairs("", append(goal, solve...))...)
	encoder := yaml.NewEncoder(w)
	encoder.SetIndent(2)
	return errors.Join(encoder.Encode(&root), encoder.Close())
}

// statedPairs returns the content of a mapping with those of the keys that were stated.
func (c *Config) statedPairs(section string, keys []key) (pairs []*yaml.Node) {
	for _, k := range keys {
		if v, ok := c.stated[join(section, k.name)]; ok {
			node := withoutAliases(v.node)
			if k.rule.keys != nil {
				node.Content = c.statedPairs(v.key, k.rule.keys)
			}
			pairs = append(pairs, literal(k.name), node)
		}
	}
	return pairs
}

// withoutAliases copies a value, for an alias may point at a key that is left behind.
func withoutAliases(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	plain := &yaml.Node{Kind: node.Kind, Style: node.Style, Tag: node.Tag, Value: node.Value}
	for _, child := range node.Content {
		plain.Content = append(plain.Content, withoutAliases(child))
	}
	return plain
}

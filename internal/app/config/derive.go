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

// WriteDerived writes the config of d, with the keys of c's file that say what
// to optimise and how.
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
	kept := []string{"risk", "analysis"}
	for _, k := range c.solveKeys() {
		if k.name != "output" && k.name != "checkpoint_every" {
			kept = append(kept, k.name)
		}
	}
	for pair := range slices.Chunk(c.root.Content, 2) {
		if slices.Contains(kept, pair[0].Value) {
			root.Content = append(root.Content, pair[0], withoutAliases(pair[1]))
		}
	}
	encoder := yaml.NewEncoder(w)
	encoder.SetIndent(2)
	return errors.Join(encoder.Encode(&root), encoder.Close())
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

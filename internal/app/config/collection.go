package config

import (
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/phedge/phedge/internal/base/fault"
)

// rule reads one kind of value into its destination, and describes it for editors.
type rule struct {
	read   func(value) error
	schema schema
	// keys are those of a mapping.
	keys   []key
	isList bool
}

// key is one entry of a mapping.
type key struct {
	name  string
	rule  rule
	about string
}

// object is the rule for a mapping with some of these keys.
func object(keys ...key) rule {
	names := make([]string, len(keys))
	described := schema{Type: "object", Properties: map[string]schema{}, AdditionalProperties: new(false)}
	for k, key := range keys {
		names[k] = key.name
		key.rule.schema.Description = key.about
		described.Properties[key.name] = key.rule.schema
	}
	return rule{schema: described, keys: keys, read: func(v value) error {
		if v.node.Kind != yaml.MappingNode {
			return v.mismatch("a mapping with the keys " + strings.Join(names, ", "))
		}
		pairs, err := v.pairs(v.node, map[*yaml.Node]bool{})
		if err != nil {
			return err
		}
		lines := make([]int, len(keys))
		for pair := range slices.Chunk(pairs, 2) {
			name := pair[0]
			item := v.child(join(v.key, name.Value), name.Line, pair[1])
			k := slices.Index(names, name.Value)
			switch {
			case k < 0 || name.Kind != yaml.ScalarNode:
				v.line = name.Line
				return v.fault("unknown key "+fault.Quote(name.Value), keyRemedy(name.Value, names, described))
			case lines[k] > 0:
				return item.fault(fmt.Sprintf("the key is already given on line %d", lines[k]), "keep one of the two")
			}
			if lines[k] = name.Line; item.unset() {
				continue
			}
			if err := item.readBy(keys[k].rule); err != nil {
				return err
			}
		}
		return nil
	}}
}

// pairs returns a mapping's keys and values, with those that its merge keys (<<)
// bring in. Its own keys win, and then those of the earliest mapping merged.
func (v value) pairs(mapping *yaml.Node, visited map[*yaml.Node]bool) (pairs []*yaml.Node, err error) {
	visited[mapping] = true
	var merged []*yaml.Node
	taken := map[string]bool{}
	for pair := range slices.Chunk(mapping.Content, 2) {
		switch {
		case pair[0].ShortTag() != "!!merge":
			pairs, taken[pair[0].Value] = append(pairs, pair...), true
		case pair[1].Kind == yaml.SequenceNode:
			merged = append(merged, pair[1].Content...)
		default:
			merged = append(merged, pair[1])
		}
	}
	for _, node := range merged {
		source := v.child(v.key, node.Line, node)
		if source.node.Kind != yaml.MappingNode {
			return nil, source.mismatch("a mapping after <<, or a list of them")
		}
		if *v.budget -= len(source.node.Content); *v.budget < 0 {
			return nil, source.fault("merge keys repeat too many values", "write the keys out")
		}
		if visited[source.node] {
			continue
		}
		more, err := v.pairs(source.node, visited)
		if err != nil {
			return nil, err
		}
		for pair := range slices.Chunk(more, 2) {
			if !taken[pair[0].Value] {
				pairs, taken[pair[0].Value] = append(pairs, pair...), true
			}
		}
	}
	return pairs, nil
}

func join(parent, name string) string {
	if parent == "" {
		return name
	}
	return parent + "." + name
}

// dotted lists keys under their full names, each section after its own keys.
func dotted(section string, keys []key) (all []key) {
	for _, k := range keys {
		k.name = join(section, k.name)
		all = append(all, dotted(k.name, k.rule.keys)...)
		all = append(all, k)
	}
	return all
}

// keyRemedy guesses what was meant by a key that a mapping does not have.
func keyRemedy(name string, names []string, mapping schema) string {
	if before, _, joined := strings.Cut(name, ":"); joined && slices.Contains(names, before) {
		return "put a space after the colon"
	}
	for _, parent := range names {
		if _, inside := mapping.Properties[parent].Properties[name]; inside {
			return "indent it under the key that it belongs to, such as `" + parent + "`"
		}
	}
	if _, top := properties()[name]; top {
		return "it belongs at the top level: remove its indentation"
	}
	return fault.Suggest(name, names, "the keys here are "+strings.Join(names, ", "))
}

// needing makes some keys of a mapping compulsory. A flag may yet give them, so
// [value.needs] looks for them later.
func (r rule) needing(names ...string) rule {
	r.schema.Required = names
	return r
}

// then adds a step after a value has been read.
func (r rule) then(step func(value) error) rule {
	read := r.read
	r.read = func(v value) error {
		if err := read(v); err != nil {
			return err
		}
		return step(v)
	}
	return r
}

// list is the rule for a list of at least one item. want describes it.
func list[T any](dst *[]T, want string, item func(*T) rule) rule {
	each := item(new(T))
	return rule{schema: schema{Type: "array", Items: &each.schema, MinItems: 1}, isList: true, read: func(v value) error {
		if v.node.Kind != yaml.SequenceNode || len(v.node.Content) == 0 {
			return v.mismatch(want)
		}
		*dst = make([]T, len(v.node.Content))
		for k, node := range v.node.Content {
			entry := v.child(fmt.Sprintf("%s[%d]", v.key, k+1), node.Line, node)
			if err := entry.readBy(item(&(*dst)[k])); err != nil {
				return err
			}
		}
		return nil
	}}
}

// oneOrMore is like list, but a single item needs no brackets.
func oneOrMore[T any](dst *[]T, want string, item func(*T) rule) rule {
	many := list(dst, want, item)
	return rule{schema: schema{AnyOf: []schema{*many.schema.Items, many.schema}}, isList: true, read: func(v value) error {
		if v.node.Kind != yaml.ScalarNode {
			return many.read(v)
		}
		*dst = make([]T, 1)
		v.given[v.key+"[1]"] = v
		return item(&(*dst)[0]).read(v)
	}}
}

// orEmpty lets a list be empty, which is the same as leaving its key out.
func (r rule) orEmpty() rule {
	read := r.read
	r.schema.MinItems = 0
	for k := range r.schema.AnyOf {
		r.schema.AnyOf[k].MinItems = 0
	}
	r.read = func(v value) error {
		if v.node.Kind == yaml.SequenceNode && len(v.node.Content) == 0 {
			delete(v.given, v.key)
			return nil
		}
		return read(v)
	}
	return r
}

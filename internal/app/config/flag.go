package config

import (
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/viper"
	"go.yaml.in/yaml/v3"

	"github.com/phedge/phedge/internal/base/fault"
)

// Flag is a flag of the command line, without its dashes: "set" with the text
// KEY=VALUE, or one that stands for a top-level key, such as "time-limit".
type Flag struct{ Name, Text string }

// set puts the flag's value into the highest layer, in place of an earlier flag's.
func (f Flag) set(layers *viper.Viper, keys []key) error {
	if f.Name != "set" {
		name := strings.ReplaceAll(f.Name, "-", "_")
		layers.Set(name, value{place: "--" + f.Name, node: literal(f.Text), key: name})
		return nil
	}
	v, err := assignment(f.Text, keys)
	if err != nil {
		return err
	}
	given := winners(layers)
	for _, k := range keys {
		switch section, exists := given[k.name]; {
		case strings.HasPrefix(k.name+".", v.key+"."):
			layers.Set(k.name, v) // A section's null goes to all its keys.
		case !strings.HasPrefix(v.key, k.name+"."):
		case exists:
			section.place += ", " + v.place // A fault in the section may now be the flag's.
			layers.Set(k.name, section)
		case !v.unset():
			layers.Set(k.name, value{place: v.place, node: &yaml.Node{Kind: yaml.MappingNode}, key: k.name})
		}
	}
	return nil
}

// thousands matches what may be one number as well as a list of them.
var thousands = regexp.MustCompile(`^\d{1,3}(,\d{3})+$`)

// assignment reads the text of --set. A value in quotes, or a list in brackets, is
// YAML. Any other is taken as typed, so that patterns and paths need no quotes.
func assignment(text string, keys []key) (value, error) {
	name, text, assigns := strings.Cut(text, "=")
	name, text = strings.TrimSpace(name), strings.TrimSpace(text)
	v := value{place: strings.TrimSpace("--set " + name), key: name, node: &yaml.Node{Kind: yaml.ScalarNode, Value: text}}
	k := slices.IndexFunc(keys, func(k key) bool { return k.name == name })
	switch {
	case !assigns || name == "":
		return v, v.fault("this is not KEY=VALUE", "write it as in --set risk.weight=0.3")
	case k < 0:
		return v, v.fault("unknown key "+fault.Quote(name), dottedRemedy(name, keys))
	}
	switch r := keys[k].rule; {
	case r.keys != nil && !v.unset():
		return v, v.fault("this is a section", "set its keys one by one, such as "+join(name, r.keys[0].name)+", or remove it with null")
	case strings.IndexAny(text, `"'`) == 0, r.isList && strings.HasPrefix(text, "["):
		var document yaml.Node
		decoder := yaml.NewDecoder(strings.NewReader(text))
		if decoder.Decode(&document) != nil || !errors.Is(decoder.Decode(new(yaml.Node)), io.EOF) {
			return v, v.fault(fault.Quote(text)+" is not valid YAML", bracketRemedy+", and keep the quotes from the shell")
		}
		v.node = document.Content[0]
	case r.isList && thousands.MatchString(text):
		return v, v.fault(fault.Quote(text)+" may be one number or several", "leave out the commas, or put the list in brackets")
	case r.isList && strings.Contains(text, ",") && !strings.ContainsAny(text, "([{"):
		// Among brackets a comma may be part of a name, as in flow(a,b).
		v.node = &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle}
		for item := range strings.SplitSeq(text, ",") {
			v.node.Content = append(v.node.Content, literal(strings.TrimSpace(item)))
		}
	}
	return v, nil
}

// dottedRemedy guesses which of the dotted keys was meant.
func dottedRemedy(name string, keys []key) string {
	var names []string
	for _, k := range keys {
		switch {
		case strings.HasSuffix(k.name, "."+name):
			return "name its section too, as in " + k.name
		case k.rule.isList && (strings.HasPrefix(name, k.name+"[") || strings.HasPrefix(name, k.name+".")):
			return "a list is set as a whole, as in " + k.name + "=[...]"
		}
		names = append(names, k.name)
	}
	return fault.Suggest(name, names, "the keys are "+strings.Join(names, ", "))
}

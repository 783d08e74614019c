package config

import (
	"bytes"
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"
)

var update = flag.Bool("update", false, "rewrite the JSON Schema")

const schemaFile = "../../../docs/config.schema.json"

// wholeSchema describes a config file.
func wholeSchema() schema {
	s := object(new(Config).keys()...).schema
	s.Dialect, s.Title = "http://json-schema.org/draft-07/schema#", "phedge config"
	return s
}

func TestSchemaFileIsInStep(t *testing.T) {
	want, err := json.MarshalIndent(wholeSchema(), "", "  ")
	if want = append(want, '\n'); err == nil && *update {
		err = os.WriteFile(schemaFile, want, 0o666)
	}
	if err != nil {
		t.Fatal(err)
	}
	if got, err := os.ReadFile(schemaFile); err != nil || !bytes.Equal(got, want) {
		t.Errorf("%s is stale (%v): run go test ./internal/app/config -update", schemaFile, err)
	}
}

func TestSchemaPassesTheExamplesAndFailsMistakes(t *testing.T) {
	compiled, err := jsonschema.NewCompiler().Compile(schemaFile)
	if err != nil {
		t.Fatal(err)
	}
	validate := func(text []byte) error {
		var document any
		if err := yaml.Unmarshal(text, &document); err != nil {
			t.Fatal(err)
		}
		return compiled.Validate(document)
	}
	examples, _ := filepath.Glob("../../../configs/*/*.yaml")
	if len(examples) < 3 {
		t.Fatalf("found only %v", examples)
	}
	for _, path := range examples {
		text, err := os.ReadFile(path)
		if err == nil {
			err = validate(text)
		}
		if err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
	for _, mistake := range []string{"tolerence: 1", "tolerance: 2", "method: simplex", "stages: [a]", "risk: {level: 0.5}", "time_limit: soon"} {
		if validate([]byte(plain+mistake)) == nil {
			t.Errorf("the schema passes %q", mistake)
		}
	}
}

func TestReferenceNamesEveryKeyAndChoice(t *testing.T) {
	page, err := os.ReadFile("../../../docs/reference/config.md")
	if err != nil {
		t.Fatal(err)
	}
	var visit func(s schema)
	visit = func(s schema) {
		words := s.Enum
		for name, child := range s.Properties {
			words = append(words, name)
			visit(child)
		}
		for _, word := range words {
			if !strings.Contains(string(page), word+"`") {
				t.Errorf("docs/reference/config.md lacks `%s`", word)
			}
		}
		if s.Items != nil {
			visit(*s.Items)
		}
		for _, alternative := range s.AnyOf {
			visit(alternative)
		}
	}
	visit(wholeSchema())
}

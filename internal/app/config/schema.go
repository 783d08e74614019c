package config

// schema is the part of JSON Schema (draft 7) that describes a config.
type schema struct {
	Dialect     string `json:"$schema,omitempty"`
	Title       string `json:"title,omitempty"`
	Description string `json:"description,omitempty"`
	Type        string `json:"type,omitempty"`

	Enum      []string `json:"enum,omitempty"`
	Pattern   string   `json:"pattern,omitempty"`
	MinLength int      `json:"minLength,omitempty"`

	Minimum          *float64 `json:"minimum,omitempty"`
	ExclusiveMinimum *float64 `json:"exclusiveMinimum,omitempty"`
	Maximum          *float64 `json:"maximum,omitempty"`
	ExclusiveMaximum *float64 `json:"exclusiveMaximum,omitempty"`

	Items    *schema `json:"items,omitempty"`
	MinItems int     `json:"minItems,omitempty"`

	Properties           map[string]schema `json:"properties,omitempty"`
	Required             []string          `json:"required,omitempty"`
	AdditionalProperties *bool             `json:"additionalProperties,omitempty"`

	AnyOf []schema `json:"anyOf,omitempty"`
}

// admits reports whether x is within the schema's limits.
func (s schema) admits(x float64) bool {
	return (s.Minimum == nil || x >= *s.Minimum) && (s.ExclusiveMinimum == nil || x > *s.ExclusiveMinimum) &&
		(s.Maximum == nil || x <= *s.Maximum) && (s.ExclusiveMaximum == nil || x < *s.ExclusiveMaximum)
}

// properties describes the top-level keys.
func properties() map[string]schema { return object(new(Config).keys()...).schema.Properties }

// Choices returns the values that a top-level key such as "method" can take.
func Choices(key string) []string { return properties()[key].Enum }

package config

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"go.yaml.in/yaml/v3"

	"github.com/phedge/phedge/internal/base/fault"
)

// scalar is the rule for a single value that set accepts. want describes it.
func scalar(want string, described schema, set func(text string) bool) rule {
	return rule{schema: described, read: func(v value) error {
		if v.node.Kind != yaml.ScalarNode || v.node.ShortTag() == "!!null" || !set(strings.TrimSpace(v.node.Value)) {
			return v.mismatch(want)
		}
		return nil
	}}
}

func text(dst *string) rule {
	return scalar("a name, in quotes if it contains * { } [ ] or a comma", schema{Type: "string", MinLength: 1}, func(text string) bool {
		*dst = text
		return text != ""
	}).then(func(v value) error {
		switch {
		case strings.ContainsFunc(*dst, unicode.IsControl):
			return v.fault(fault.Quote(*dst)+" contains a control character", backslashRemedy)
		case v.node.Style == 0 && strings.IndexAny(*dst, "“”„‘’") == 0:
			return v.fault(*dst+" is in typographic quotes", `use straight ones: "`)
		}
		return nil
	})
}

// path is the rule for a path from the config's folder, or from the working
// folder if a flag or variable gave it.
func path(dst *string) rule {
	return text(dst).then(func(v value) error {
		if v.file == "" {
			return nil
		}
		resolve := func(path string) string {
			if filepath.IsAbs(path) {
				return path
			}
			return filepath.Join(filepath.Dir(v.file), path)
		}
		// A config written on Windows separates folders by backslashes.
		written := *dst
		*dst = resolve(written)
		if _, err := os.Lstat(*dst); err != nil {
			*dst = resolve(strings.ReplaceAll(written, `\`, "/"))
		}
		return nil
	})
}

// parseNumber reads decimal notation only, so that 010 is ten.
func parseNumber(text string) (float64, bool) {
	x, err := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
	return x, err == nil && !math.IsNaN(x) && !math.IsInf(x, 0) && !strings.ContainsAny(text, "xX")
}

// number is the rule for a number within the limits that a schema states.
func number(dst *float64, want string, within schema) rule {
	within.Type = "number"
	return scalar(want, within, func(text string) (ok bool) {
		*dst, ok = parseNumber(text)
		return ok && within.admits(*dst)
	})
}

// count is the rule for a whole number from 1 to most.
func count(dst *int, most float64) rule {
	within := schema{Type: "integer", Minimum: new(1.0), Maximum: &most}
	return scalar(fmt.Sprintf("a whole number from 1 to %.0f", most), within, func(text string) bool {
		x, ok := parseNumber(text)
		// Where the point groups thousands, 1.000 is not one.
		grouped := strings.HasSuffix(text, ".000")
		if ok = ok && !grouped && x == math.Trunc(x) && within.admits(x); ok {
			*dst = int(x)
		}
		return ok
	})
}

func seed(dst *uint64) rule {
	return scalar("a whole number from 0", schema{Type: "integer", Minimum: new(0.0)}, func(text string) bool {
		var err error
		*dst, err = strconv.ParseUint(text, 10, 64)
		return err == nil
	})
}

// boolean reads true, yes, on and 1, and their opposites, in any case.
func boolean(dst *bool) rule {
	return scalar("true or false", schema{Type: "boolean"}, func(text string) bool {
		k := slices.Index([]string{"false", "true", "no", "yes", "off", "on", "0", "1"}, strings.ToLower(text))
		*dst = k%2 == 1
		return k >= 0
	})
}

func duration(dst *time.Duration) rule {
	described := schema{AnyOf: []schema{
		{Type: "number", ExclusiveMinimum: new(0.0)},
		{Type: "string", Pattern: `^([0-9.]+ ?(ns|us|ms|s|m|h) ?)+$`},
	}}
	return scalar("a positive duration such as 90s, 15m or 2h, or a number of seconds", described, func(text string) bool {
		if seconds, ok := parseNumber(text); ok {
			const century = 100 * 365 * 24 * 3600
			*dst = time.Duration(math.Ceil(min(max(seconds, 0), century) * float64(time.Second)))
			return seconds > 0
		}
		var err error
		*dst, err = time.ParseDuration(strings.ReplaceAll(text, " ", ""))
		return err == nil && *dst > 0
	})
}

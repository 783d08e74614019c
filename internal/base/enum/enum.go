// Package enum prints the constants of an enumeration.
package enum

import "fmt"

// Name returns names[value], or kind(value) for a value that has no name.
func Name[T ~int](kind string, value T, names ...string) string {
	if value < 0 || int(value) >= len(names) {
		return fmt.Sprintf("%s(%d)", kind, int(value))
	}
	return names[value]
}

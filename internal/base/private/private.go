// Package private gives an exported struct a field that this module can set and
// other programs cannot name, so that it is no part of the promised API.
package private

// Field holds a value. A struct embeds it under an unexported alias.
type Field[T any] struct{ value T }

func (f *Field[T]) set(value T) { f.value = value }
func (f Field[T]) get() T       { return f.value }

// Set sets the field of a struct that embeds one.
func Set[T any](holder interface{ set(T) }, value T) { holder.set(value) }

// Get returns the field of a struct that embeds one.
func Get[T any](holder interface{ get() T }) T { return holder.get() }

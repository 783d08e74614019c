// Package guard holds the tests of the project as a whole: that imports point
// one way, that the API and earlier versions' files keep working, and that the
// manual tells the truth. docs/internals/architecture.md says how to keep their data.
package guard

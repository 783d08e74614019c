//go:build !unix

package external

import "os/exec"

// isolate does nothing: the context kills the program, which cannot be interrupted here.
func isolate(*exec.Cmd) {}

func sweep(*exec.Cmd) {}

//go:build !linux

package memory

import "errors"

// addressSpaceLeft knows no limit: only Linux enforces one on address space.
func addressSpaceLeft() (uint64, error) { return 0, errors.ErrUnsupported }

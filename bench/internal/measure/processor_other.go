//go:build !unix

package measure

import "time"

var started = time.Now()

// ProcessorTime returns how long this process has run, for want of its time computing.
func ProcessorTime() time.Duration { return time.Since(started) }

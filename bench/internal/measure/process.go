// Package measure times whole processes for the benchmarks.
package measure

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"time"
)

// Process is what a finished process cost and said.
type Process struct {
	// Processor is the time that all its threads spent computing.
	Wall, Processor time.Duration
	// Peak is the most resident memory in bytes, or 0 where the system does not tell.
	Peak int64
	// Stopped means that it was killed, because its context ended.
	Stopped        bool
	Code           int
	Stdout, Stderr []byte
}

// Run runs a command for at most that long.
func Run(limit time.Duration, command ...string) (Process, error) {
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	return Wait(ctx, exec.CommandContext(ctx, command[0], command[1:]...))
}

// Wait starts a command that was made with ctx, and waits for its end. A
// process that fails is a result: the error is for one that cannot start.
func Wait(ctx context.Context, cmd *exec.Cmd) (Process, error) {
	var stdout, stderr bytes.Buffer
	if cmd.Stdout == nil {
		cmd.Stdout = &stdout
	}
	cmd.Stderr = &stderr
	forgetPeak()
	began := time.Now()
	if err := cmd.Start(); err != nil {
		return Process{}, err
	}
	err := cmd.Wait()
	wall, state := time.Since(began), cmd.ProcessState
	if state == nil {
		return Process{}, err
	}
	return Process{
		Wall: wall, Processor: state.UserTime() + state.SystemTime(), Peak: peak(state), Code: state.ExitCode(),
		Stopped: err != nil && ctx.Err() != nil, Stdout: stdout.Bytes(), Stderr: stderr.Bytes(),
	}, nil
}

// Err describes a process that did not end with code 0.
func (p Process) Err() error {
	switch {
	case p.Stopped:
		return errors.New("stopped at the limit")
	case p.Code != 0:
		return fmt.Errorf("exit code %d: %s", p.Code, bytes.TrimSpace(p.Stderr))
	}
	return nil
}

// Megabytes returns an amount of bytes in units of 10⁶.
func Megabytes(n int64) float64 { return float64(n) / 1e6 }

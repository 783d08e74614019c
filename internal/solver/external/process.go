package external

import (
	"bytes"
	"context"
	"fmt"
	"os/exec"
	"runtime"
	"strings"
	"time"

	"github.com/phedge/phedge/internal/base/grace"
)

const (
	// An interrupted program has 1/waitParts of its time so far to write its answer, but at least a
	// grace period and at most longestWait. Cbc's plan is lost if it is killed before it writes.
	waitParts, longestWait = 100, 2 * time.Second
	// lastLines is how many of a failed program's lines are quoted, and longestLine how
	// much of each is read.
	lastLines, longestLine = 5, 500
)

// run runs the program in the job's folder, and returns its last lines for a message.
// The lines are heard on the calling goroutine, which the observer may rely on.
func (p *Program) run(ctx context.Context, j *job, arguments []string) (last string, err error) {
	command := exec.CommandContext(ctx, p.path, arguments...)
	output := &lineWriter{lines: make(chan string)}
	command.Dir, command.Stdout, command.Stderr, command.WaitDelay = j.folder, output, output, longestWait
	isolate(command)
	go func() {
		// The child is killed when the thread that started it ends.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		defer close(output.lines)
		if err = command.Start(); err != nil {
			err = fmt.Errorf("%s cannot be started: %w", p.path, err)
			return
		}
		ended := make(chan struct{})
		go killWhenLate(ctx, command, ended)
		err = command.Wait()
		close(ended)
		sweep(command)
		output.flush()
		if state := command.ProcessState; state != nil && finished(state.ExitCode()) {
			err = nil
		} else {
			err = fmt.Errorf("it ended with %w", err)
		}
	}()
	var tail []string
	for line := range output.lines {
		p.dialect.hear(j, line)
		tail = append(tail[max(0, len(tail)+1-lastLines):], line)
	}
	if len(tail) > 0 {
		last = "; it last printed:\n  " + strings.Join(tail, "\n  ")
	}
	return last, err
}

// killWhenLate kills a program that has just started, if it takes too long to end after the context has.
func killWhenLate(ctx context.Context, command *exec.Cmd, ended <-chan struct{}) {
	began := time.Now()
	select {
	case <-ended:
		return
	case <-ctx.Done():
	}
	select {
	case <-ended:
	case <-time.After(max(grace.Period, time.Since(began)/waitParts)):
		sweep(command)
	}
}

// finished tells whether an exit code goes with an answer. HiGHS gives 1 after a
// warning, such as that a limit was reached.
func finished(code int) bool { return code == 0 || code == 1 }

// lineWriter sends the lines that are not blank.
type lineWriter struct {
	lines   chan string
	partial []byte
}

func (w *lineWriter) Write(text []byte) (int, error) {
	for piece := range bytes.Lines(text) {
		w.partial = append(w.partial, piece[:min(len(piece), longestLine-len(w.partial))]...)
		if piece[len(piece)-1] == '\n' {
			w.flush()
		}
	}
	return len(text), nil
}

func (w *lineWriter) flush() {
	if line := bytes.TrimSpace(w.partial); len(line) > 0 {
		w.lines <- string(line)
	}
	w.partial = w.partial[:0]
}

package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

// newTerminal returns a pseudo-terminal, and the end at which what it shows is read.
func newTerminal(t *testing.T) (screen, terminal *os.File) {
	t.Helper()
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Skip("no pseudo-terminals: ", err)
	}
	must(t, unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetInt(int(screen.Fd()), unix.TIOCGPTN)
	must(t, err)
	terminal, err = os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	must(t, err)
	return screen, terminal
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// onTerminal returns what a run shows on a new pseudo-terminal. It interrupts
// the run once its progress line has been redrawn.
func onTerminal(t *testing.T, variables ...string) string {
	t.Helper()
	screen, terminal := newTerminal(t)
	config, folder := longRun(t, endless)
	command := exec.CommandContext(t.Context(), "phedge", "run", config, "-o", folder)
	command.Stdout, command.Stderr, command.Env = terminal, terminal, append(os.Environ(), variables...)
	must(t, command.Start())
	must(t, terminal.Close())
	var shown []byte
	redrawn := regexp.MustCompile(`(\riteration \d+ +lower [^\r\n]+\r){2}`)
	for chunk := make([]byte, 256); !redrawn.Match(shown); {
		n, err := screen.Read(chunk)
		must(t, err)
		shown = append(shown, chunk[:n]...)
	}
	must(t, command.Process.Signal(os.Interrupt))
	rest, _ := io.ReadAll(screen) // ends in EIO when the run does
	_ = command.Wait()            // with the code for a stop
	must(t, screen.Close())
	return string(shown) + string(rest)
}

func TestTerminalGetsALiveLineAndColourUnlessRefused(t *testing.T) {
	for variable, want := range map[string]string{
		"NO_COLOR=":  `\r +\r\x1b\[1;33mInterrupted\x1b\[0m`,
		"NO_COLOR=1": `^[^\x1b]*\r +\rInterrupted[^\x1b]*$`,
	} {
		if shown := onTerminal(t, "TERM=xterm", variable); !regexp.MustCompile(want).MatchString(shown) {
			t.Errorf("%s: got %q", variable, shown)
		}
	}
}

func TestWarningStandsOnceOnATerminal(t *testing.T) {
	for _, name := range []string{"run", "check"} {
		screen, terminal := newTerminal(t)
		command := exec.CommandContext(t.Context(), "phedge", name, "config.yaml")
		command.Dir, command.Stdout, command.Stderr = seasons(4, 5).write(t), terminal, terminal
		must(t, command.Start())
		must(t, terminal.Close())
		shown, _ := io.ReadAll(screen) // ends in EIO when the command does
		must(t, command.Wait())
		must(t, screen.Close())
		if strings.Count(string(shown), "know the future") != 1 || strings.Count(string(shown), "foresight") != 1 {
			t.Errorf("%s shows\n%s", name, shown)
		}
	}
}

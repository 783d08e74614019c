//go:build unix

package external

import (
	"os/exec"
	"syscall"
)

// isolate gives a command a process group of its own, which the context interrupts. The
// program may be a script that starts others.
func isolate(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	dieWithParent(command.SysProcAttr)
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGINT) }
}

// sweep kills what is left of a finished command's group. Mostly there is nothing.
func sweep(command *exec.Cmd) { _ = syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }

package external

import "syscall"

// dieWithParent ends the program even if this process is killed.
func dieWithParent(a *syscall.SysProcAttr) { a.Pdeathsig = syscall.SIGKILL }

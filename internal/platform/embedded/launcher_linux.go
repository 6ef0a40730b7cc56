package embedded

import "syscall"

const reachesOpenDirectories = true

// stopWithParent shuts PostgreSQL down cleanly even if we are killed outright.
func stopWithParent(attr *syscall.SysProcAttr) { attr.Pdeathsig = syscall.SIGINT }

//go:build !linux

package embedded

import "syscall"

const reachesOpenDirectories = false

// stopWithParent has no equal here; the next start stops what a killed one left.
func stopWithParent(*syscall.SysProcAttr) {}

package main

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/e2e/rig"
)

// ordinaryUser runs commands as someone other than root, with a home of their own.
func ordinaryUser(t *testing.T) rig.Shell {
	sh := newShell(t)
	if os.Geteuid() != 0 {
		return sh.With("HOME=" + sh.OpenDir())
	}
	const someone = 65534
	sh.User = &syscall.Credential{Uid: someone, Gid: someone}
	home := sh.OpenDir()
	program, err := os.ReadFile(sh.Program)
	require.NoError(t, err)
	sh.Program = filepath.Join(home, "commandcentral")
	// A process that another test forks meanwhile would hold the file open, and running it would fail.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	require.NoError(t, os.WriteFile(sh.Program, program, 0o755))
	return sh.With("HOME=" + home)
}

func TestAnOrdinaryUserServesAndResetsAPasswordWithNoSettings(t *testing.T) {
	t.Parallel()
	sh := ordinaryUser(t)
	s := sh.Serve()
	admin := s.SignIn(rig.AdminEmail, s.FirstPassword())

	for range 10 { // which locks the account
		rig.Client{
			T: t, Server: s,
		}.Try(http.MethodPost, "/auth/login", `{"email": "admin@example.com", "password": "forgotten"}`)
	}
	_, password, _ := strings.Cut(strings.TrimSpace(sh.Succeeds("user", "reset-password", "ADMIN@example.com")),
		"password: ")
	assert.Equal(t, http.StatusUnauthorized, admin.Try(http.MethodGet, "/me", "").Status)
	s.SignIn(rig.AdminEmail, password)
	s.Stop()

	assert.Contains(t, sh.Fails("user", "reset-password", "nobody@example.com"), "no user has the address")
	sh.Given(rig.Password+"\r\n").Succeeds("user", "reset-password", "--password-stdin", rig.AdminEmail)
	sh.Serve().Admin()
}

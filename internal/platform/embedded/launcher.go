package embedded

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
)

// launcher runs PostgreSQL's programs. They refuse to run as root, so under root
// they run as another user.
type launcher struct {
	binaries   string
	credential *syscall.Credential
	// opened are directories that the programs inherit; see reach.
	opened []*os.File
}

func newLauncher(binaries string) (*launcher, error) {
	l := &launcher{binaries: binaries}
	if os.Geteuid() != 0 {
		return l, nil
	}
	for _, name := range []string{"postgres", "nobody"} {
		account, err := user.Lookup(name)
		if err != nil {
			continue
		}
		uid, uidErr := strconv.ParseUint(account.Uid, 10, 32)
		gid, gidErr := strconv.ParseUint(account.Gid, 10, 32)
		if uidErr == nil && gidErr == nil {
			l.credential = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
			return l, nil
		}
	}
	return nil, errors.New(`PostgreSQL does not run as root, and there is no user "postgres" or "nobody" to run it as`)
}

// checkOwner keeps root from taking a database away from the user who serves it.
func (l *launcher) checkOwner(dataDir, home string) error {
	if owner := ownerOf(dataDir); l.credential != nil && owner != 0 && owner != l.credential.Uid &&
		owner == ownerOf(home) {
		return fmt.Errorf(
			"it belongs to the user with the id %d: run the command as that user, or chown the directory to root", owner)
	}
	return nil
}

// ownerOf is root for what does not exist.
func ownerOf(path string) uint32 {
	info, err := os.Stat(path)
	if err != nil {
		return 0
	}
	return info.Sys().(*syscall.Stat_t).Uid
}

// reach makes dir a private directory of PostgreSQL's user, and returns the path by
// which its programs get there. Under root, dir may be below one that is closed to that
// user, such as /root. They then inherit it as an open file, and its parents stay closed.
func (l *launcher) reach(dir string) (string, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil || l.credential == nil {
		return dir, err
	}
	if err := l.own(dir); err != nil || !reachesOpenDirectories {
		return dir, err
	}
	opened, err := os.Open(dir)
	if err != nil {
		return "", err
	}
	const firstInherited = 3
	l.opened = append(l.opened, opened)
	return "/proc/self/fd/" + strconv.Itoa(firstInherited+len(l.opened)-1), nil
}

// own hands over a whole tree, which may be a copy that root made.
func (l *launcher) own(dir string) error {
	info, err := os.Stat(dir)
	if err != nil || info.Sys().(*syscall.Stat_t).Uid == l.credential.Uid {
		return err
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	return fs.WalkDir(root.FS(), ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		return root.Lchown(path, int(l.credential.Uid), int(l.credential.Gid))
	})
}

func (l *launcher) command(ctx context.Context, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, filepath.Join(l.binaries, program), args...)
	cmd.Dir = "/"
	// Our own environment holds secrets, and PG variables that are meant for clients.
	cmd.Env = []string{"LC_ALL=C", "TZ=UTC", "PATH=/usr/bin:/bin"}
	cmd.ExtraFiles = l.opened
	// In a group of its own it does not get Ctrl-C, and so outlasts the last requests.
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: l.credential, Setpgid: true}
	stopWithParent(cmd.SysProcAttr)
	return cmd
}

func (l *launcher) close() {
	for _, file := range l.opened {
		_ = file.Close()
	}
}

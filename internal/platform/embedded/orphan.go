package embedded

import (
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// stopOrphan clears what a killed server left. We hold the directory's lock, so a
// PostgreSQL that still runs in it belongs to no one.
func (s *Server) stopOrphan(ctx context.Context, log *slog.Logger) error {
	pidFile := filepath.Join(s.data(), "postmaster.pid")
	socket := filepath.Join(socketDir(s.dir), ".s.PGSQL.5432")
	// One that is already shutting down no longer listens, and gets this long to finish.
	const grace = 3 * time.Second
	signalled := false
	for deadline := time.Now().Add(grace); ; {
		content, err := os.ReadFile(pidFile)
		if errors.Is(err, fs.ErrNotExist) {
			return nil
		}
		if err != nil {
			return err
		}
		first, _, _ := strings.Cut(string(content), "\n")
		pid, _ := strconv.Atoi(first)
		alive := pid > 1 && syscall.Kill(pid, 0) == nil
		// Only the socket shows that the id is still PostgreSQL's and not some later process's.
		if alive && listening(ctx, socket) {
			if !signalled {
				log.InfoContext(ctx, "stopping the PostgreSQL that an earlier server left running", "pid", pid)
				signalled = syscall.Kill(pid, syscall.SIGINT) == nil
			}
			deadline = time.Now().Add(grace)
		}
		if !alive || time.Now().After(deadline) {
			// PostgreSQL still refuses to start if an old process holds its shared memory.
			_ = os.Remove(socket + ".lock")
			return os.RemoveAll(pidFile)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pollEvery):
		}
	}
}

func listening(ctx context.Context, socket string) bool {
	conn, err := new(net.Dialer).DialContext(ctx, "unix", socket)
	return err == nil && conn.Close() == nil
}

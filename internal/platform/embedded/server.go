// Package embedded runs a private PostgreSQL as a child process. It listens only
// on a socket in a directory that other local users cannot enter.
package embedded

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/gofrs/flock"
	"github.com/jackc/pgx/v5/pgconn"
)

// Superuser is the database's one role at the start. It needs no password, because only we can reach the socket.
const Superuser = "commandcentral"

const pollEvery = 20 * time.Millisecond

// ErrInUse says that another process runs the database in this directory.
var ErrInUse = errors.New("another commandcentral is using the data directory")

// Server is a running PostgreSQL.
type Server struct {
	dir     string
	lock    *flock.Flock
	process *os.Process
	exited  chan struct{}
}

// Absent reports whether no database has ever been created in dir.
func Absent(dir string) bool {
	major, err := (&Server{dir: dir}).dataVersion()
	return err == nil && major == 0
}

// Start runs the database that is kept in dir, and creates it the first time. Each
// setting is "name=value".
func Start(ctx context.Context, dir string, log *slog.Logger, settings ...string) (*Server, error) {
	dir, err := filepath.Abs(dir)
	if err == nil {
		err = os.MkdirAll(dir, 0o700)
	}
	if err != nil {
		return nil, err
	}
	s := &Server{dir: dir, lock: flock.New(filepath.Join(dir, "lock")), exited: make(chan struct{})}
	if held, err := s.lock.TryLock(); err != nil {
		return nil, err
	} else if !held {
		return nil, ErrInUse
	}
	if err := s.start(ctx, log, settings); err != nil {
		return nil, errors.Join(err, s.Stop())
	}
	return s, nil
}

func (s *Server) start(ctx context.Context, log *slog.Logger, settings []string) error {
	major, err := s.dataVersion()
	if err != nil {
		return err
	}
	binaries, err := Binaries(ctx, major, log)
	if err != nil {
		return err
	}
	l, err := newLauncher(binaries)
	if err != nil {
		return err
	}
	defer l.close()
	if err := l.checkOwner(s.dir, s.home()); err != nil {
		return err
	}
	home, err := l.reach(s.home())
	if err != nil {
		return err
	}
	sockets, err := s.reachSockets(l, home)
	if err != nil {
		return err
	}
	if major == 0 {
		err = s.initialize(ctx, l, home)
	} else {
		err = s.stopOrphan(ctx, log)
	}
	if err != nil {
		return err
	}
	args := []string{"-D", home + "/data", "-k", strconv.Quote(sockets)}
	for _, setting := range append(defaultSettings(), settings...) {
		args = append(args, "-c", setting)
	}
	if err := s.launch(ctx, l, args); err != nil {
		return err
	}
	return s.awaitReady(ctx)
}

func defaultSettings() []string {
	return []string{
		"listen_addresses=", "port=5432", "unix_socket_permissions=0700",
		// Refusals that the API explains are errors to PostgreSQL, and their details hold users' data.
		"log_min_messages=log", "log_checkpoints=off",
	}
}

func (s *Server) home() string    { return filepath.Join(s.dir, "postgres") }
func (s *Server) data() string    { return filepath.Join(s.home(), "data") }
func (s *Server) logFile() string { return filepath.Join(s.dir, "postgres.log") }

// dataVersion returns the major version that wrote the data, or 0 if there is none yet.
func (s *Server) dataVersion() (int, error) {
	version, err := os.ReadFile(filepath.Join(s.data(), "PG_VERSION"))
	if errors.Is(err, fs.ErrNotExist) {
		return 0, nil
	}
	if err != nil {
		return 0, err
	}
	return strconv.Atoi(strings.TrimSpace(string(version)))
}

// initialize works beside the real directory, so a first start that is killed leaves no half of one.
func (s *Server) initialize(ctx context.Context, l *launcher, home string) error {
	unfinished := filepath.Join(s.home(), "unfinished")
	if err := os.RemoveAll(unfinished); err != nil {
		return err
	}
	out, err := l.command(ctx, "initdb", "--pgdata", home+"/unfinished", "--username", Superuser,
		"--auth-local=trust", "--auth-host=reject", "--encoding=UTF8", "--locale=C", "--data-checksums").CombinedOutput()
	if err != nil {
		return fmt.Errorf("initdb: %w\n%s", err, out)
	}
	return os.Rename(unfinished, s.data())
}

func (s *Server) launch(ctx context.Context, l *launcher, args []string) error {
	logFile, err := os.OpenFile(s.logFile(), os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	defer logFile.Close()
	cmd := l.command(context.WithoutCancel(ctx), "postgres", args...)
	cmd.Stdout, cmd.Stderr = logFile, logFile
	started := make(chan error)
	go func() {
		// The signal on a parent's death follows the thread that started the child.
		runtime.LockOSThread()
		err := cmd.Start()
		started <- err
		if err == nil {
			_ = cmd.Wait() // its log says why it ended
			close(s.exited)
		}
	}()
	if err := <-started; err != nil {
		return fmt.Errorf("start PostgreSQL: %w", err)
	}
	s.process = cmd.Process
	return nil
}

// awaitReady has no deadline of its own: recovery after a crash takes as long as it takes.
func (s *Server) awaitReady(ctx context.Context) error {
	for {
		if conn, err := pgconn.Connect(ctx, s.URL()); err == nil {
			return conn.Close(ctx)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-s.exited:
			return s.Failure()
		case <-time.After(pollEvery):
		}
	}
}

// URL connects to the database as its superuser.
func (s *Server) URL() string { return URL(s.dir) }

// URL connects to the database in dir, whichever process runs it.
func URL(dir string) string {
	query := url.Values{"host": {socketDir(dir)}, "port": {"5432"}, "sslmode": {"disable"}}
	return "postgres://" + Superuser + "@/postgres?" + strings.ReplaceAll(query.Encode(), "+", "%20")
}

// socketDir is beside the data, unless that path cannot name a socket.
func socketDir(dir string) string {
	const longest = 100 - len("/.s.PGSQL.5432")
	if absolute, err := filepath.Abs(dir); err == nil {
		dir = absolute
	}
	if home := filepath.Join(dir, "postgres"); len(home) <= longest && !strings.ContainsAny(home, `,"\`) {
		return home
	}
	sum := sha256.Sum256([]byte(dir))
	return fmt.Sprintf("/tmp/commandcentral-%x/postgres", sum[:8])
}

func (s *Server) reachSockets(l *launcher, home string) (string, error) {
	sockets := socketDir(s.dir)
	if sockets == s.home() {
		return home, nil
	}
	// Anyone can make a directory in /tmp, so check that this one is ours.
	outer := filepath.Dir(sockets)
	if err := os.MkdirAll(outer, 0o700); err != nil {
		return "", err
	}
	info, err := os.Lstat(outer)
	if err != nil || !info.IsDir() || int(info.Sys().(*syscall.Stat_t).Uid) != os.Geteuid() {
		return "", fmt.Errorf("%s belongs to another user: remove it, or use a shorter data directory", outer)
	}
	return l.reach(sockets)
}

// Exited is closed when PostgreSQL has ended.
func (s *Server) Exited() <-chan struct{} { return s.exited }

// Failure describes an end that nobody asked for, with the last lines of the log.
func (s *Server) Failure() error {
	const shown = 10
	logged, _ := os.ReadFile(s.logFile()) // the error is worth returning without it
	lines := strings.Split(strings.TrimSpace(string(logged)), "\n")
	return fmt.Errorf("PostgreSQL stopped; %s ends with:\n%s", s.logFile(),
		strings.Join(lines[max(0, len(lines)-shown):], "\n"))
}

// Stop shuts PostgreSQL down cleanly and frees the directory.
func (s *Server) Stop() error {
	if s.process != nil {
		if err := s.process.Signal(syscall.SIGINT); err != nil && !errors.Is(err, os.ErrProcessDone) {
			return fmt.Errorf("stop PostgreSQL: %w", err)
		}
		<-s.exited
		if sockets := socketDir(s.dir); sockets != s.home() {
			_ = os.RemoveAll(filepath.Dir(sockets)) // only an empty directory is at stake
		}
	}
	return s.lock.Unlock()
}

package backup

import (
	"regexp"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
)

var passwordOfUser = regexp.MustCompile(`^(\w+://[^:@/?]*):[^/?]*@`)

// forCommandLine makes a URL, or libpq's "host=… password=…", fit for PostgreSQL's programs. It loses the password,
// since every local user can read a command line, and the settings that pgx takes and they refuse, such as timezone.
func forCommandLine(url string) string {
	names := "password"
	if config, err := pgconn.ParseConfig(url); err == nil {
		for name := range config.RuntimeParams {
			if name != "options" {
				names += "|" + regexp.QuoteMeta(name)
			}
		}
	}
	if !strings.HasPrefix(url, "postgres://") && !strings.HasPrefix(url, "postgresql://") {
		return regexp.MustCompile(`(^|\s)(`+names+`)\s*=\s*('(\\.|[^'\\])*'|(\\.|\S)*)`).ReplaceAllString(url, "")
	}
	return regexp.MustCompile(`([?&])((`+names+`)=[^&]*&?)+`).
		ReplaceAllString(passwordOfUser.ReplaceAllString(url, "$1@"), "$1")
}

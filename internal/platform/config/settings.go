// Package config declares the settings, each a flag and a CC_ variable, and checks them.
package config

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"net/url"
	"strconv"
	"strings"

	"commandcentral/internal/platform/mail"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/secrets"
	"commandcentral/internal/platform/text"
)

// Database says where the data is. Every command that opens it takes these.
type Database struct {
	DatabaseURL string `env:"CC_DATABASE_URL" placeholder:"URL" help:"PostgreSQL 15 or later. Without it, a private one runs in the data directory."`
	DataDir     string `env:"CC_DATA_DIR" placeholder:"DIR" default:"${data_dir}" help:"Where the private database and its secret are kept (default: ${data_dir})."`
}

// Embedded reports whether the private database is used.
func (d Database) Embedded() bool { return d.DatabaseURL == "" }

// Check names the setting that is wrong.
func (d Database) Check() error {
	if d.Embedded() {
		return nil
	}
	return named("CC_DATABASE_URL", postgres.CheckURL(d.DatabaseURL))
}

// Flags are the server's settings as they were given.
type Flags struct {
	Database

	Listen         string   `env:"CC_LISTEN" default:"127.0.0.1:8080" help:"The address of the API and the console."`
	PublicURL      string   `env:"CC_PUBLIC_URL" placeholder:"URL" help:"Where people reach the server, for links in mail and for security keys (default: the listen address)."`
	SecretKey      string   `env:"CC_SECRET_KEY" placeholder:"TEXT" help:"32 bytes or more, from which all keys are derived. The private database generates one."`
	AdminEmail     string   `env:"CC_ADMIN_EMAIL" default:"admin@example.com" help:"The first operator's address. Only the first start reads it."`
	AdminPassword  string   `env:"CC_ADMIN_PASSWORD" placeholder:"TEXT" help:"The first operator's password. Without it, a random one is printed once."`
	ControlsFile   string   `env:"CC_CONTROLS_FILE" placeholder:"FILE" help:"Adds controls to the built-in ones, from YAML or JSON."`
	SMTPURL        string   `env:"CC_SMTP_URL" name:"smtp-url" placeholder:"URL" help:"Sends invitations and resets: smtp[s]://user:password@host:port?from=ADDRESS."`
	RateLimit      int      `env:"CC_RATE_LIMIT" default:"1000" help:"Requests a second for each credential; 0 is off."`
	CORSOrigins    []string `env:"CC_CORS_ORIGINS" name:"cors-origins" placeholder:"ORIGIN" help:"Sites whose scripts may call the API, or *."`
	TrustedProxies []string `env:"CC_TRUSTED_PROXIES" placeholder:"CIDR" help:"Proxies whose X-Forwarded-For is believed."`
	DatabasePool   int32    `env:"CC_DATABASE_POOL" default:"20" help:"Connections for requests. A server opens up to 8 more."`
	RequestMemory  int      `env:"CC_REQUEST_MEMORY" default:"128" help:"MiB for the large requests and answers that are under way: a plain number, from 16."`
	MetricsListen  string   `env:"CC_METRICS_LISTEN" placeholder:"HOST:PORT" help:"The address of /metrics and /debug/pprof. Off without it."`
	LogLevel       string   `env:"CC_LOG_LEVEL" default:"info" help:"debug, info, warn or error."`
	LogFormat      string   `env:"CC_LOG_FORMAT" default:"json" help:"json or text."`

	WebhookAllowPrivate bool `env:"CC_WEBHOOK_ALLOW_PRIVATE" help:"Let webhooks lead to loopback, private and link-local addresses."`
}

// Settings are Flags that have been checked, with the parsed values beside them.
type Settings struct {
	Flags
	Admin    text.Email
	Password text.Password
	SMTP     *mail.Server
	Origins  []string
	Proxies  []netip.Prefix
	Level    slog.Level
}

// Check parses the flags, and names every setting that is wrong.
func (f Flags) Check() (*Settings, error) {
	s := &Settings{Flags: f}
	s.PublicURL = strings.TrimRight(s.PublicURL, "/")
	return s, errors.Join(
		f.Database.Check(),
		named("CC_LISTEN", checkAddress(f.Listen)),
		named("CC_SECRET_KEY", f.checkSecret()),
		named("CC_ADMIN_EMAIL", s.Admin.UnmarshalText([]byte(f.AdminEmail))),
		named("CC_CORS_ORIGINS", s.parseOrigins()),
		named("CC_TRUSTED_PROXIES", s.parseProxies()),
		named("CC_RATE_LIMIT", unless(f.RateLimit >= 0, "must be 0 or more")),
		named("CC_DATABASE_POOL", unless(f.DatabasePool >= 2, "must be 2 or more")),
		named("CC_REQUEST_MEMORY",
			unless(f.RequestMemory >= 16 && f.RequestMemory <= 1<<20, "must be from 16 to 1048576 MiB")),
		named("CC_LOG_LEVEL", unless(s.Level.UnmarshalText([]byte(f.LogLevel)) == nil, "must be debug, info, warn or error")),
		named("CC_LOG_FORMAT", unless(f.LogFormat == "json" || f.LogFormat == "text", "must be json or text")),
		ifSet("CC_METRICS_LISTEN", f.MetricsListen, checkAddress),
		ifSet("CC_PUBLIC_URL", f.PublicURL, func(v string) error { return new(text.URL).UnmarshalText([]byte(v)) }),
		ifSet("CC_ADMIN_PASSWORD", f.AdminPassword, func(v string) error { return s.Password.UnmarshalText([]byte(v)) }),
		ifSet("CC_SMTP_URL", f.SMTPURL, func(v string) (err error) {
			s.SMTP, err = mail.ParseURL(v)
			return err
		}),
	)
}

func (f Flags) checkSecret() error {
	if f.SecretKey == "" {
		return unless(f.Embedded(), `is required with CC_DATABASE_URL; make one with "openssl rand -hex 32", and keep it`)
	}
	return unless(len(f.SecretKey) >= secrets.ShortestSecret, "must have 32 bytes or more")
}

func checkAddress(address string) error {
	_, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	return unless(err == nil, "must be a host and a port, such as 127.0.0.1:8080")
}

func (s *Settings) parseOrigins() error {
	for _, given := range s.CORSOrigins {
		origin := strings.TrimRight(strings.TrimSpace(given), "/")
		u, err := url.Parse(origin)
		if origin != "*" && (err != nil || u.Host == "" || origin != u.Scheme+"://"+u.Host) {
			return fmt.Errorf("has %q, which is not an origin such as https://app.example.com", given)
		}
		s.Origins = append(s.Origins, origin)
	}
	return nil
}

func (s *Settings) parseProxies() error {
	for _, given := range s.TrustedProxies {
		given = strings.TrimSpace(given)
		prefix, err := netip.ParsePrefix(given)
		if address, addressErr := netip.ParseAddr(given); addressErr == nil {
			prefix, err = address.Prefix(address.BitLen())
		}
		if err != nil {
			return fmt.Errorf("has %q, which is not an address or a range such as 10.0.0.0/8", given)
		}
		s.Proxies = append(s.Proxies, prefix)
	}
	return nil
}

// named says which setting an error is about, as a variable and as a flag.
func named(variable string, err error) error {
	if err == nil {
		return nil
	}
	flag := strings.ReplaceAll(strings.ToLower(strings.TrimPrefix(variable, "CC_")), "_", "-")
	return fmt.Errorf("%s (--%s) %w", variable, flag, err)
}

func ifSet(variable, value string, check func(string) error) error {
	if value == "" {
		return nil
	}
	return named(variable, check(value))
}

func unless(ok bool, message string) error {
	if ok {
		return nil
	}
	return errors.New(message)
}

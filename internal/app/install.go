package app

import (
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/rand"
	"errors"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/organizations"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

// errWrongSecret refuses a start that could not read what is stored, and would sign with another key.
var errWrongSecret = errors.New("CC_SECRET_KEY (--secret-key) is not the secret that this database was set up with; " +
	"with the private database it is the file secret.key in the data directory")

// FirstSignIn is the account that a first start makes.
type FirstSignIn struct {
	Email text.Email
	// Password is empty if the operator chose it.
	Password text.Password
}

// Install checks the secret against the database. On a new one it makes the first
// operator and the organization "default", and returns their sign-in; otherwise nil.
func (a *App) Install(ctx context.Context) (*FirstSignIn, error) {
	ctx = gate.AsSystem(ctx, postgres.Platform)
	if installed, err := gate.Read(ctx, a.Gate, a.installed); installed || err != nil {
		return nil, err
	}
	first := &FirstSignIn{Email: a.settings.Admin}
	if a.settings.Password == "" {
		first.Password = RandomPassword()
	}
	hash, err := a.Users.HashPassword(ctx, cmp.Or(a.settings.Password, first.Password))
	if err != nil {
		return nil, err
	}
	return gate.Write(ctx, a.Gate, func(tx *gate.Tx) (*FirstSignIn, error) {
		tx.SQL.Lock("install") // replicas may start together
		if installed, err := a.installed(tx); installed || err != nil {
			return nil, err
		}
		tx.SQL.Queue(`INSERT INTO installation (secret_check, created_at) VALUES ($1, $2)`, a.secretCheck(), tx.Now())
		operator, err := a.Users.RegisterOperator(tx, first.Email, hash)
		if err == nil {
			_, err = a.Organizations.Found(tx, organizations.NewOrganization{Name: "Default"}, operator)
		}
		return first, err
	})
}

func (a *App) installed(tx *gate.Tx) (bool, error) {
	stored, err := postgres.Values[[]byte](tx.SQL, `SELECT secret_check FROM installation`)
	if err != nil || len(stored) == 0 {
		return false, err
	}
	if !hmac.Equal(stored[0], a.secretCheck()) {
		return true, errWrongSecret
	}
	return true, nil
}

// InstalledAt reports whether a database, which may have no schema yet, has been set up with a secret.
func InstalledAt(ctx context.Context, url string) (installed bool, err error) {
	pool, err := postgres.OpenAsOwner(ctx, url, 1)
	if err != nil {
		return false, err
	}
	defer pool.Close()
	err = pool.QueryRow(ctx, `SELECT to_regclass('installation') IS NOT NULL`).Scan(&installed)
	if installed {
		err = pool.QueryRow(ctx, `SELECT EXISTS (SELECT FROM installation)`).Scan(&installed)
	}
	return installed, err
}

func (a *App) secretCheck() []byte { return a.keys.Digest("secret check", nil) }

// RandomPassword makes a password that is easy to copy from a terminal.
func RandomPassword() text.Password { return text.Password(rand.Text()) }

package config

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"commandcentral/internal/platform/secrets"
)

// DefaultDataDir follows the conventions for a system service under root, and for a user's data otherwise.
func DefaultDataDir() string {
	if os.Geteuid() == 0 {
		return "/var/lib/commandcentral"
	}
	if dir := os.Getenv("XDG_DATA_HOME"); dir != "" {
		return filepath.Join(dir, "commandcentral")
	}
	home, _ := os.UserHomeDir() // without one, it is below the working directory
	return filepath.Join(home, ".local", "share", "commandcentral")
}

const secretFile = "secret.key"

// ExistingSecret checks the secret that a command was given, or without one reads the private database's. It never
// makes one.
func (d Database) ExistingSecret(given string) (string, error) {
	if given == "" && d.Embedded() {
		stored, err := os.ReadFile(filepath.Join(d.DataDir, secretFile))
		if err != nil {
			return "", named("CC_SECRET_KEY", fmt.Errorf("is not set, and the data directory's cannot be read: %w", err))
		}
		given = strings.TrimSpace(string(stored))
	}
	return given, named("CC_SECRET_KEY",
		unless(len(given) >= secrets.ShortestSecret, "must be the server's secret, of 32 bytes or more"))
}

// SecretIn returns the secret that is kept in a data directory, and generates it the
// first time. The caller must hold the directory's lock.
func SecretIn(dir string) (string, error) {
	path := filepath.Join(dir, secretFile)
	stored, err := os.ReadFile(path)
	if !errors.Is(err, fs.ErrNotExist) {
		return strings.TrimSpace(string(stored)), err
	}
	secret := secrets.NewSecret()
	// Data is about to be encrypted with it, so it must be on disk whole, or not at all.
	file, err := os.CreateTemp(dir, "secret-*")
	if err != nil {
		return "", err
	}
	_, err = file.WriteString(secret + "\n")
	err = errors.Join(err, file.Sync(), file.Close())
	if err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		return "", err
	}
	parent, err := os.Open(dir)
	if err != nil {
		return "", err
	}
	return secret, errors.Join(parent.Sync(), parent.Close())
}

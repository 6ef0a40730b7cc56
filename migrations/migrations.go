// Package migrations holds the schema: a pair of files for each domain, built into the binary.
package migrations

import "embed"

// Files are the migrations, named as golang-migrate expects.
//
//go:embed *.sql
var Files embed.FS

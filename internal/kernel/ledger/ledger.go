// Package ledger puts committed audit entries in order, in one RFC 6962 Merkle log for each
// organization, and reads, proves and verifies those logs.
//
// It believes nothing that is stored: a log is extended only from hashes that
// amount to a checkpoint which this server's key has signed.
package ledger

import (
	"fmt"

	"commandcentral/internal/kernel/access"
)

// Export is the permission to get all of a log's entries, including those that the caller could not otherwise see.
var Export = access.Permission{
	Name: "audit:export", Description: "Export the whole audit trail, or send it to a webhook.", Role: access.Admin,
	Unlimited: true,
}

// damage says that a log is not as it was sealed.
type damage struct {
	// Position is the first that is wrong, or unplaced.
	Position int64
	Reason   string
}

// unplaced is the position of damage that belongs to no one entry.
const unplaced = -1

func damaged(position int64, format string, args ...any) error {
	return &damage{position, fmt.Sprintf(format, args...)}
}

func (d *damage) Error() string {
	if d.Position == unplaced {
		return d.Reason
	}
	return fmt.Sprintf("position %d: %s", d.Position, d.Reason)
}

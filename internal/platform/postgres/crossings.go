package postgres

// Crossing is a way past the boundary between organizations. Each is a row-level
// security policy of the same name, and opens only the rows that its key names.
type Crossing string

// Every crossing there is. A test holds this list and the schema's policies to each other.
const (
	// FindAPIKey reads the key with a given hash, before its organization is known.
	FindAPIKey Crossing = "find_api_key"
	// FindInvitation reads the invitation with a given token hash.
	FindInvitation Crossing = "find_invitation"
	// UserMemberships reads one user's memberships, and the organizations that they are in.
	UserMemberships Crossing = "user_memberships"
	// PlatformDirectory reads organizations and workspaces, for platform operators.
	PlatformDirectory Crossing = "platform_directory"
	// GlobalPauses reads the platform's pauses, which bind every organization.
	GlobalPauses Crossing = "global_pauses"
	// GlobalPolicies reads the platform's active policies, which bind every organization.
	GlobalPolicies Crossing = "global_policies"
	// PlatformPauses reads the pauses of every workspace, for platform operators.
	PlatformPauses Crossing = "platform_pauses"
	// Backlog reads what waits to be sealed or to be delivered to a webhook, and the wake-ups that are due.
	Backlog Crossing = "backlog"
	// Sweep reads and deletes rows that have expired.
	Sweep Crossing = "sweep"
)

// Crossings lists them all.
var Crossings = []Crossing{
	FindAPIKey, FindInvitation, UserMemberships, PlatformDirectory, Backlog, GlobalPauses, GlobalPolicies, PlatformPauses,
	Sweep,
}

// Across opens a crossing for the next statement only.
func (tx *Tx) Across(crossing Crossing, key string) *Tx {
	tx.wanted.crossing, tx.wanted.key = crossing, key
	return tx
}

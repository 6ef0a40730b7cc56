package ledger

import (
	"bytes"
	"fmt"
	"strings"
	"time"

	"github.com/go-json-experiment/json"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/ids"
)

// namespace starts the event names of notices.
const namespace = "audit"

// The notices that the sealer writes into a log. Each has innocent causes, such as a restore
// from a backup. But the server cannot be brought to sign old entries anew without one.
const (
	sealedLate  = namespace + ".sealed_late"
	logRewound  = namespace + ".log_rewound"
	entriesLost = namespace + ".entries_lost"
)

// Notices lists their event names.
var Notices = []string{sealedLate, logRewound, entriesLost}

// lateAfter is longer than a transaction lasts, and than replicas' clocks should differ.
const lateAfter = 5 * time.Minute

func (b *batch) notice(name, format string, args ...any) *trail.Entry {
	id := ids.At(b.now)
	e := &trail.Entry{
		ID: id, EventType: trail.SystemEvent, EventName: name, ActorType: access.ActorSystem,
		Rationale: new(fmt.Sprintf(format, args...)), RequestID: id.String(), OccurredAt: b.now,
	}
	b.notices = append(b.notices, e)
	return e
}

// Notice is one that was found in a log.
type Notice struct {
	Position   int64           `json:"position"`
	EventType  trail.EventType `json:"event_type"`
	EventName  string          `json:"event_name"`
	Rationale  string          `json:"rationale"`
	OccurredAt time.Time       `json:"occurred_at"`
}

func noticeIn(leaf []byte) (n Notice, ok bool) {
	if !bytes.Contains(leaf, []byte(`"system_event","event_name":"`+namespace+`.`)) || json.Unmarshal(leaf, &n) != nil {
		return n, false
	}
	return n, n.EventType == trail.SystemEvent && strings.HasPrefix(n.EventName, namespace+".")
}

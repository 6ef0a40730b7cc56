// Package events lets other services follow an organization's sealed audit entries, by pages or as a stream.
package events

import (
	"errors"
	"strconv"

	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/kernel/ledger"
)

// beforeFirst is the position of a consumer that has seen nothing.
const beforeFirst = -1

// FeedQuery asks for a page of events.
type FeedQuery struct {
	After  *int64  `query:"after" minimum:"-1" doc:"The last position that was dealt with. Without it, the feed starts at 0."`
	Cursor *Cursor `query:"cursor" doc:"The next_cursor of the page before. It goes over after."`
	Limit  int     `query:"limit" minimum:"1" maximum:"500" default:"50" doc:"How many items at most."`
}

// Feed is a page of events.
type Feed struct {
	Items        []*ledger.Event `json:"items"`
	NextCursor   *Cursor         `json:"next_cursor" doc:"Null once the page reaches the end of the log. A page that has one may be short, or empty."`
	LastPosition int64           `json:"last_position" doc:"How far the page reaches, hidden entries included. Send it as after to go on."`
}

// StreamQuery says where a stream starts. By default that is position 0.
type StreamQuery struct {
	LastEventID *int64 `header:"Last-Event-ID" minimum:"-1" doc:"The last position that was dealt with. It goes over after and tail."`
	After       *int64 `query:"after" minimum:"-1" doc:"The same, for a first connection."`
	Tail        bool   `query:"tail" doc:"Start with the next entry that is sealed."`
}

// Cursor lets the feed be paged like any other list.
type Cursor int64

// MarshalText implements encoding.TextMarshaler.
func (c Cursor) MarshalText() ([]byte, error) { return strconv.AppendInt(nil, int64(c), 10), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (c *Cursor) UnmarshalText(text []byte) error {
	position, err := strconv.ParseUint(string(text), 10, 63)
	if err != nil {
		return errors.New("must be the next_cursor of an earlier page")
	}
	*c = Cursor(position)
	return nil
}

// Schema implements huma.SchemaProvider.
func (Cursor) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, MaxLength: new(100)}
}

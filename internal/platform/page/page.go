// Package page pages lists by keyset. The key is the id: it is unique, never
// changes and sorts by time, so each row appears once whatever is inserted meanwhile.
package page

import (
	"encoding/base64"
	"errors"

	"github.com/google/uuid"
)

// defaultLimit is the size of a page when the caller names none.
const defaultLimit = 50

// Request asks for one page.
type Request struct {
	Limit  int     `query:"limit" minimum:"1" maximum:"500" default:"50" doc:"How many items at most. A page of large items has fewer."`
	Cursor *Cursor `query:"cursor" maxLength:"100" doc:"The next_cursor of the page before."`
}

// Search is the parameter of lists whose items have a name or a title.
type Search struct {
	Q string `query:"q" maxLength:"200" doc:"Words or their beginnings, whatever the case and accents."`
}

// Size is the number of items to return at most.
func (r Request) Size() int {
	if r.Limit == 0 {
		return defaultLimit
	}
	return r.Limit
}

// Page is one stretch of a list.
type Page[T any] struct {
	Items      []T     `json:"items"`
	NextCursor *Cursor `json:"next_cursor" doc:"Null on the last page."`
}

// All is a list that is always short enough for one page.
func All[T any](items []T) Page[T] { return Page[T]{Items: items} }

// Of makes a page of some rows. If more follow them, its cursor leads there.
func Of[T any](rows []T, more bool, id func(T) uuid.UUID) Page[T] {
	if more {
		return Page[T]{Items: rows, NextCursor: &Cursor{After: id(rows[len(rows)-1])}}
	}
	return Page[T]{Items: rows}
}

// Cursor marks the last item of a page. Clients treat it as opaque.
type Cursor struct{ After uuid.UUID }

// The first byte leaves room for other kinds of key.
const cursorFormat = 1

// MarshalText implements encoding.TextMarshaler.
func (c Cursor) MarshalText() ([]byte, error) {
	return base64.RawURLEncoding.AppendEncode(nil, append([]byte{cursorFormat}, c.After[:]...)), nil
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (c *Cursor) UnmarshalText(text []byte) error {
	raw, err := base64.RawURLEncoding.AppendDecode(nil, text)
	if err != nil || len(raw) != 1+len(c.After) || raw[0] != cursorFormat {
		return errors.New("must be the next_cursor of an earlier page")
	}
	copy(c.After[:], raw[1:])
	return nil
}

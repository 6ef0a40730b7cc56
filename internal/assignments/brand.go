package assignments

import (
	"errors"
	"regexp"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/text"
)

// Brand is one of a client's, and stays that client's.
type Brand struct {
	gate.Meta
	ClientID           uuid.UUID     `json:"client_id"`
	Name               text.Name     `json:"name"`
	ProductKeywords    []text.Name   `json:"product_keywords"`
	AmazonMarketplaces []Marketplace `json:"amazon_marketplaces"`
	ClickupSpaceID     *text.Name    `json:"clickup_space_id"`
	ClickupListID      *text.Name    `json:"clickup_list_id"`
}

// Label implements gate.Record.
func (b *Brand) Label() string { return string(b.Name) }

// Marketplace is the two-letter code of an Amazon store. Amazon adds stores, so there is no list of them.
type Marketplace string

var marketplacePattern = regexp.MustCompile(`^[A-Za-z]{2}$`)

// UnmarshalText implements encoding.TextUnmarshaler.
func (m *Marketplace) UnmarshalText(data []byte) error {
	code := strings.TrimSpace(string(data))
	if !marketplacePattern.MatchString(code) {
		return errors.New("must be a code of two letters, such as US or UK")
	}
	*m = Marketplace(strings.ToUpper(code))
	return nil
}

// Schema implements huma.SchemaProvider.
func (Marketplace) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, MaxLength: new(50), Examples: []any{"US"}}
}

// NewBrand asks for one.
type NewBrand struct {
	Name                          text.Name
	ProductKeywords               []text.Name
	AmazonMarketplaces            []Marketplace
	ClickupSpaceID, ClickupListID *text.Name
}

// BrandUpdate changes one.
type BrandUpdate struct {
	Name                          jsonx.Patch[text.Name]
	ProductKeywords               jsonx.Patch[[]text.Name]
	AmazonMarketplaces            jsonx.Patch[[]Marketplace]
	ClickupSpaceID, ClickupListID jsonx.Patch[*text.Name]
}

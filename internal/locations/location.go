// Package locations holds the places of an organization: on the ground, online, or only on paper.
package locations

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/google/uuid"
	"golang.org/x/text/language"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// The permissions.
var (
	Read  = access.Reading("locations", "locations")
	Write = access.Writing("locations", "locations", access.Admin)
)

// Type says what kind of place a location is.
type Type string

// The types.
const (
	Physical Type = "physical"
	Virtual  Type = "virtual"
	Logical  Type = "logical"
	Hybrid   Type = "hybrid"
)

// Schema implements huma.SchemaProvider.
func (Type) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(Physical, Virtual, Logical, Hybrid) }

// Location is a place.
type Location struct {
	gate.Meta
	Name         text.Name     `json:"name"`
	LocationType Type          `json:"location_type"`
	ParentID     *uuid.UUID    `json:"parent_id"`
	Address      *Address      `json:"address"`
	Coordinates  *Coordinates  `json:"coordinates"`
	Virtual      *VirtualPlace `json:"virtual"`
	Metadata     jsonx.Object  `json:"metadata"`

	DistanceMeters *float64 `json:"distance_meters,omitempty" db:"-" audit:"-" doc:"Only in a list that is filtered by near."`
}

// Label implements gate.Record.
func (l *Location) Label() string { return string(l.Name) }

// Country is an ISO 3166-1 code of two letters.
type Country string

var (
	countryCode = regexp.MustCompile(`^[A-Za-z]{2,3}$`)
	// The language package also knows codes that ISO has withdrawn without an heir, or has only reserved.
	notCountries = strings.Fields("AC AN CP CS DG EA EZ FQ IC NT PC SU TA UN YU")
)

// UnmarshalText implements encoding.TextUnmarshaler. It takes the code of three letters too.
func (c *Country) UnmarshalText(data []byte) error {
	code := strings.TrimSpace(string(data))
	region, err := language.ParseRegion(code)
	if err != nil || !countryCode.MatchString(code) || !region.IsCountry() || region.Canonicalize() != region ||
		slices.Contains(notCountries, region.String()) {
		return errors.New("must be an ISO 3166-1 code, such as US, GB or DEU")
	}
	*c = Country(region.String())
	return nil
}

// Schema implements huma.SchemaProvider.
func (Country) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, MaxLength: new(100), Examples: []any{"GB"}}
}

// Coordinates are a point on the Earth.
type Coordinates struct {
	Latitude         float64  `json:"latitude" minimum:"-90" maximum:"90"`
	Longitude        float64  `json:"longitude" minimum:"-180" maximum:"180"`
	Altitude         *float64 `json:"altitude" required:"false" minimum:"-20000" maximum:"100000" doc:"In meters."`
	CoordinateSystem text.Key `json:"coordinate_system" required:"false" doc:"WGS84 if absent."`
}

// VirtualPlace is where people meet online.
type VirtualPlace struct {
	Platform     text.Name    `json:"platform"`
	PlatformID   text.Name    `json:"platform_id"`
	URL          *text.URL    `json:"url" required:"false"`
	PlatformData jsonx.Object `json:"platform_data" required:"false"`
}

// NewLocation asks for one.
type NewLocation struct {
	Name         text.Name     `json:"name"`
	LocationType Type          `json:"location_type"`
	ParentID     *uuid.UUID    `json:"parent_id,omitempty"`
	Address      *Address      `json:"address,omitempty"`
	Coordinates  *Coordinates  `json:"coordinates,omitempty"`
	Virtual      *VirtualPlace `json:"virtual,omitempty"`
	Metadata     jsonx.Object  `json:"metadata,omitempty"`
}

// LocationUpdate changes one. Its address, coordinates and virtual place are each replaced whole.
type LocationUpdate struct {
	Name         jsonx.Patch[text.Name]     `json:"name,omitzero"`
	LocationType jsonx.Patch[Type]          `json:"location_type,omitzero"`
	ParentID     jsonx.Patch[*uuid.UUID]    `json:"parent_id,omitzero"`
	Address      jsonx.Patch[*Address]      `json:"address,omitzero"`
	Coordinates  jsonx.Patch[*Coordinates]  `json:"coordinates,omitzero"`
	Virtual      jsonx.Patch[*VirtualPlace] `json:"virtual,omitzero"`
	Metadata     jsonx.Patch[jsonx.Object]  `json:"metadata,omitzero"`
}

// LocationFilter narrows the list of locations.
type LocationFilter struct {
	page.Request
	page.Search
	LocationType *Type      `query:"location_type"`
	ParentID     *uuid.UUID `query:"parent_id"`
	Root         *bool      `query:"root" doc:"Whether it has no parent."`
	Country      *Country   `query:"country"`
	Near         string     `query:"near" maxLength:"100" doc:"A location's id, or latitude,longitude. It needs radius_meters."`
	RadiusMeters *float64   `query:"radius_meters" minimum:"0"`
	NearestFirst bool       `query:"nearest_first" doc:"Order by distance, and not by age. It needs near."`
}

// DistanceQuery names two locations.
type DistanceQuery struct {
	From uuid.UUID `path:"id"`
	To   uuid.UUID `query:"to" required:"true" doc:"The other location."`
}

// Distance is along the Earth's surface.
type Distance struct {
	Meters float64 `json:"meters"`
}

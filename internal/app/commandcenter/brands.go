package commandcenter

import (
	"github.com/google/uuid"

	"commandcentral/internal/assignments"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/text"
)

// BrandFields are all of a brand but its id, which the debrief routes call by another name.
type BrandFields struct {
	ClientID           uuid.UUID                 `json:"clientId"`
	Name               text.Name                 `json:"name"`
	ProductKeywords    []text.Name               `json:"productKeywords"`
	AmazonMarketplaces []assignments.Marketplace `json:"amazonMarketplaces"`
	ClickupSpaceID     *text.Name                `json:"clickupSpaceId"`
	ClickupListID      *text.Name                `json:"clickupListId"`
}

type brand struct {
	ID uuid.UUID `json:"id"`
	BrandFields
}

func brandOf(b *assignments.Brand) brand {
	return brand{b.ID, BrandFields{
		ClientID: b.ClientID, Name: b.Name, ProductKeywords: b.ProductKeywords, AmazonMarketplaces: b.AmazonMarketplaces,
		ClickupSpaceID: b.ClickupSpaceID, ClickupListID: b.ClickupListID,
	}}
}

type newBrand struct {
	Name               text.Name                 `json:"name"`
	ProductKeywords    []text.Name               `json:"productKeywords,omitempty" maxItems:"500"`
	AmazonMarketplaces []assignments.Marketplace `json:"amazonMarketplaces,omitempty" maxItems:"100"`
	ClickupSpaceID     *orBlank[text.Name]       `json:"clickupSpaceId,omitempty"`
	ClickupListID      *orBlank[text.Name]       `json:"clickupListId,omitempty"`
}

type brandUpdate struct {
	Name               jsonx.Patch[text.Name]                 `json:"name,omitzero"`
	ProductKeywords    jsonx.Patch[[]text.Name]               `json:"productKeywords,omitzero" maxItems:"500"`
	AmazonMarketplaces jsonx.Patch[[]assignments.Marketplace] `json:"amazonMarketplaces,omitzero" maxItems:"100"`
	ClickupSpaceID     jsonx.Patch[*orBlank[text.Name]]       `json:"clickupSpaceId,omitzero"`
	ClickupListID      jsonx.Patch[*orBlank[text.Name]]       `json:"clickupListId,omitzero"`
}

type brandAnswer struct {
	Brand brand `json:"brand"`
}

func answerBrand(b *assignments.Brand, err error) (brandAnswer, error) {
	if err != nil {
		return brandAnswer{}, err
	}
	return brandAnswer{brandOf(b)}, nil
}

func (v *Views) createBrand(tx *gate.Tx, client uuid.UUID, in newBrand) (brandAnswer, error) {
	return answerBrand(v.Assignments.CreateBrand(tx, client, assignments.NewBrand{
		Name: in.Name, ProductKeywords: in.ProductKeywords, AmazonMarketplaces: in.AmazonMarketplaces,
		ClickupSpaceID: in.ClickupSpaceID.value(), ClickupListID: in.ClickupListID.value(),
	}))
}

func (v *Views) updateBrand(tx *gate.Tx, id uuid.UUID, in brandUpdate) (brandAnswer, error) {
	return answerBrand(v.Assignments.UpdateBrand(tx, id, assignments.BrandUpdate{
		Name: in.Name, ProductKeywords: in.ProductKeywords, AmazonMarketplaces: in.AmazonMarketplaces,
		ClickupSpaceID: patchOf(in.ClickupSpaceID), ClickupListID: patchOf(in.ClickupListID),
	}))
}

func (v *Views) deleteBrand(tx *gate.Tx, id uuid.UUID, _ rest.None) (OK, error) {
	return OK{true}, v.Assignments.DeleteBrand(tx, id)
}

package commandcenter

import (
	"github.com/google/uuid"

	"commandcentral/internal/assignments"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/people"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/text"
)

// RoleHolder is a role and who holds it.
type RoleHolder struct {
	RoleSlug        string     `json:"roleSlug"`
	RoleName        string     `json:"roleName"`
	TeamMemberID    uuid.UUID  `json:"teamMemberId"`
	TeamMemberName  *text.Name `json:"teamMemberName" doc:"The display name, or else the full name."`
	TeamMemberEmail text.Email `json:"teamMemberEmail"`
}

func holderOf(post *assignments.Post, p *people.Person) RoleHolder {
	return RoleHolder{post.RoleSlug, post.RoleName, p.ID, p.Name(), p.Email}
}

// withHolders views each post together with the person who holds it.
func withHolders[T any](
	v *Views, tx *gate.Tx, posts []*assignments.Post, view func(*assignments.Post, *people.Person) T,
) ([]T, error) {
	holders, err := v.People.Named(tx, each(posts, func(post *assignments.Post) uuid.UUID { return post.PersonID }))
	if err != nil {
		return nil, err
	}
	return each(posts, func(post *assignments.Post) T { return view(post, holders[post.PersonID]) }), nil
}

type orgChartRow struct {
	ClientID uuid.UUID  `json:"clientId"`
	BrandID  *uuid.UUID `json:"brandId" doc:"Null is the whole client."`
	RoleHolder
	EmploymentStatus people.EmploymentStatus `json:"employmentStatus"`
	BenchStatus      BenchStatus             `json:"benchStatus"`
}

type orgChart struct {
	Rows []orgChartRow `json:"rows"`
}

func (v *Views) orgChart(tx *gate.Tx, client uuid.UUID, _ rest.None) (orgChart, error) {
	posts, err := v.Assignments.Chart(tx, client)
	if err != nil {
		return orgChart{}, err
	}
	rows, err := withHolders(v, tx, posts, func(post *assignments.Post, p *people.Person) orgChartRow {
		const thisPost = 1
		return orgChartRow{post.ClientID, post.BrandID, holderOf(post, p), p.EmploymentStatus, benchStatus(p, thisPost)}
	})
	return orgChart{rows}, err
}

type debriefBrand struct {
	BrandID uuid.UUID `json:"brandId"`
	BrandFields
}

type debriefBrandList struct {
	Brands []debriefBrand `json:"brands"`
}

func (v *Views) debriefBrands(tx *gate.Tx, _, _ rest.None) (debriefBrandList, error) {
	brands, err := v.Assignments.Brands(tx)
	return debriefBrandList{
		each(brands, func(b *assignments.Brand) debriefBrand { return debriefBrand{b.ID, brandOf(b).BrandFields} }),
	}, err
}

type routingQuery struct {
	BrandID uuid.UUID `query:"brandId" required:"true"`
}

type debriefRouting struct {
	ClientID uuid.UUID    `json:"clientId"`
	BrandID  uuid.UUID    `json:"brandId"`
	Roles    []RoleHolder `json:"roles" doc:"Each role that has a holder. The brand's own wins over the client's."`
}

func (v *Views) debriefRouting(tx *gate.Tx, query routingQuery, _ rest.None) (debriefRouting, error) {
	b, posts, err := v.Assignments.Routing(tx, query.BrandID)
	if err != nil {
		return debriefRouting{}, err
	}
	roles, err := withHolders(v, tx, posts, holderOf)
	return debriefRouting{b.ClientID, b.ID, roles}, err
}

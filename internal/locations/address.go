package locations

import (
	"slices"
	"strings"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/text"
)

// Address is where mail arrives. A part that its country does not use is empty.
type Address struct {
	Street1    text.Name         `json:"street1"`
	Street2    *text.Name        `json:"street2" required:"false"`
	Locality   text.OptionalName `json:"locality"`
	Region     text.OptionalName `json:"region"`
	Country    Country           `json:"country"`
	PostalCode text.OptionalName `json:"postal_code"`
}

// AddressFields is an address as it is sent.
type AddressFields struct {
	Street1    text.Name          `json:"street1"`
	Street2    *text.Name         `json:"street2,omitempty"`
	Locality   *text.OptionalName `json:"locality,omitempty" doc:"Required, except in a city-state."`
	Region     *text.OptionalName `json:"region,omitempty" doc:"Required in the countries whose addresses name one."`
	Country    Country            `json:"country"`
	PostalCode *text.OptionalName `json:"postal_code,omitempty" doc:"Required in the countries that have them."`
}

func (f *AddressFields) address() *Address {
	if f == nil {
		return nil
	}
	orBlank := func(part *text.OptionalName) text.OptionalName { return text.OptionalName(text.Of(part)) }
	return &Address{
		Street1: f.Street1, Street2: f.Street2, Locality: orBlank(f.Locality),
		Region: orBlank(f.Region), Country: f.Country, PostalCode: orBlank(f.PostalCode),
	}
}

var (
	cityStates = strings.Fields("GI HK MC MO SG VA")
	// withRegions are the countries whose mail needs a state, a province or the like.
	withRegions = strings.Fields("AR AU BR CA CN CO ES ID IN IT JP KR MX MY NG RU TH TW US VE")
	// withoutPostalCodes are those that have none, or where mail commonly goes without one.
	withoutPostalCodes = strings.Fields(`
		AE AG AO AQ AW BF BI BJ BO BQ BS BW BZ CD CF CG CI CK CM CW DJ DM ER FJ GA GD GH GM GQ GY HK IE JM KI KM KN KP
		LY ML MO MR MW NR NU PA QA RW SB SC SL SO SR SS ST SX SY TD TG TK TL TO TT TV UG VU YE ZW`)
)

// check notes the parts that an address lacks for its country.
func (a *Address) check(mistakes *fault.Fields) {
	country := string(a.Country)
	need := func(field string, value text.OptionalName, needed bool) {
		if value == "" && needed {
			mistakes.Add("address."+field, "is required in %s", country)
		}
	}
	need("locality", a.Locality, !slices.Contains(cityStates, country))
	need("postal_code", a.PostalCode, !slices.Contains(withoutPostalCodes, country))
	need("region", a.Region, slices.Contains(withRegions, country))
}

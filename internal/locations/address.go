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
	Locality   text.OptionalName `json:"locality" required:"false" answered:"always" doc:"Empty, or left out of a request, in a city-state."`
	Region     text.OptionalName `json:"region" required:"false" answered:"always" doc:"Empty, or left out of a request, where mail names none."`
	Country    Country           `json:"country"`
	PostalCode text.OptionalName `json:"postal_code" required:"false" answered:"always" doc:"Empty, or left out of a request, where there are none."`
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

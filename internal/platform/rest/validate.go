package rest

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/validation"

	"commandcentral/internal/platform/clock"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/text"
)

const (
	wholeBody = "body"
	badTime   = "must be an RFC 3339 time with its offset, such as 2030-01-31T09:30:00Z; without one it could be " +
		"any zone's"
	longestField = 200
)

// Huma's messages, reworded to follow a field's name and to leave its value out.
var rewordings = [][2]string{
	{validation.MsgUnexpectedProperty, "is not a known field"},
	{validation.MsgExpectedRFC3339DateTime, badTime},
	{"expected string to be RFC 4122 uuid", "must be a UUID"},
	{validation.MsgExpectedArrayItemsUnique, "must not repeat an item"},
	{validation.MsgExpectedMatchExactlyOneSchema, "has the wrong type"},
}

var beginnings = strings.NewReplacer(
	"expected value to be ", "must be ",
	"expected string to be ", "must be ",
	"expected length ", "must have a length ",
	"expected array length ", "must have a number of items ",
	"expected number ", "must be ",
	"expected object with ", "must have ",
	"expected array", "must be a list",
	"expected object", "must be an object",
	"expected integer", "must be a whole number",
	"expected boolean", "must be true or false",
	"expected ", "must be a ",
)

// validate adds what the schema finds wrong with value, which is at place.
func (s *Spec) validate(schema *huma.Schema, place string, value any, mistakes *fault.Fields) {
	var result huma.ValidateResult
	path := huma.NewPathBuffer([]byte(place), len(place))
	huma.Validate(s.registry, schema, path, huma.ModeWriteToServer, value, &result)
	for _, err := range result.Errors {
		detail, ok := errors.AsType[*huma.ErrorDetail](err)
		if !ok {
			continue
		}
		if object := s.optionalObject(schema, strings.TrimPrefix(detail.Location, place), detail); object != nil {
			s.validate(object, detail.Location, detail.Value, mistakes)
		} else {
			field, message := reword(detail)
			mistakes.Add(text.Truncate(cmp.Or(field, wholeBody), longestField), "%s", message)
		}
	}
	slices.SortStableFunc(*mistakes, func(a, b fault.Field) int { return strings.Compare(a.Field, b.Field) })
	*mistakes = slices.Compact(*mistakes)
}

// optionalObject returns the schema of the object that was meant, if detail only says that
// the value at path is neither that nor null. Checking against it names the field that is wrong.
func (s *Spec) optionalObject(schema *huma.Schema, path string, detail *huma.ErrorDetail) *huma.Schema {
	if detail.Message != validation.MsgExpectedMatchExactlyOneSchema {
		return nil
	}
	for step := range strings.FieldsFuncSeq(path, func(r rune) bool { return r == '.' || r == '[' }) {
		if schema.Ref != "" {
			schema = s.registry.SchemaFromRef(schema.Ref)
		}
		values, _ := schema.AdditionalProperties.(*huma.Schema)
		schema = cmp.Or(schema.Items, schema.Properties[step], values)
		if schema == nil {
			return nil
		}
	}
	if len(schema.OneOf) != 2 || schema.OneOf[1].Type != huma.TypeNull {
		return nil
	}
	return schema.OneOf[0]
}

func reword(detail *huma.ErrorDetail) (field, message string) {
	before, after, _ := strings.Cut(validation.MsgExpectedRequiredProperty, "%s")
	if missing, ok := strings.CutPrefix(detail.Message, before); ok {
		return strings.TrimPrefix(detail.Location+"."+strings.TrimSuffix(missing, after), "."), "is required"
	}
	for _, pair := range rewordings {
		if strings.HasPrefix(detail.Message, pair[0]) {
			return detail.Location, pair[1]
		}
	}
	return detail.Location, beginnings.Replace(detail.Message)
}

// ParseTime reads a time as the API takes it. Its error continues a sentence that starts with the name of a field.
func ParseTime(s string) (time.Time, error) {
	t, err := time.Parse(time.RFC3339, s)
	if err != nil {
		return t, errors.New(badTime)
	}
	t = clock.Normalize(t)
	if t.Year() < 1 || t.Year() > 9999 {
		return t, errors.New("must be in the years 1 to 9999")
	}
	return t, nil
}

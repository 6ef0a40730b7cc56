package documents

import (
	"cmp"
	"errors"
	"mime"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/danielgtaylor/huma/v2"
	"github.com/google/uuid"
	"github.com/ipfs/go-cid"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/text"
)

const (
	largestContent = 25 << 20
	mediaBytes     = "application/octet-stream"
)

// Content describes the bytes of one revision.
type Content struct {
	Revision    int64      `json:"revision" doc:"Counts from 1."`
	CID         string     `json:"cid" doc:"The CIDv1 of the bytes: raw, SHA-256, in base32."`
	Size        int64      `json:"size" doc:"In bytes."`
	ContentType string     `json:"content_type" doc:"As it was sent. A download is always application/octet-stream."`
	Filename    *text.Name `json:"filename"`
}

// Revision is content that a document has had. It never changes.
type Revision struct {
	ID uuid.UUID `json:"id"`
	Content
	CreatedAt time.Time `json:"created_at"`
	CreatedBy uuid.UUID `json:"created_by"`
}

// Upload is the parameters of new content.
type Upload struct {
	ID       uuid.UUID
	Filename *text.Name `query:"filename" doc:"What a download is called. The title if absent."`
}

// Download is the parameters of reading content.
type Download struct {
	ID       uuid.UUID
	Revision RevisionName `query:"revision" doc:"A revision's number or CID. The latest if absent."`
}

// RevisionName is a revision's number, or its CID in base32.
type RevisionName string

// UnmarshalText implements encoding.TextUnmarshaler. It takes a CID in any base.
func (r *RevisionName) UnmarshalText(data []byte) error {
	if _, numbered := RevisionName(data).number(); numbered {
		*r = RevisionName(data)
		return nil
	}
	const longest = 400 // some bases take quadratic time
	id, err := cid.Decode(string(data[:min(len(data), longest)]))
	if err != nil {
		return errors.New("must be a revision's number or its CID")
	}
	*r = RevisionName(id.String())
	return nil
}

// Schema implements huma.SchemaProvider.
func (RevisionName) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, MaxLength: new(400)}
}

func (r RevisionName) number() (int64, bool) {
	n, err := strconv.ParseInt(string(r), 10, 64)
	return n, err == nil
}

func normalizeType(header string) (string, error) {
	const longest = 200
	mediaType, parameters, err := mime.ParseMediaType(cmp.Or(header, mediaBytes))
	switch {
	case err != nil || !strings.Contains(mediaType, "/") || len(header) > longest || !rest.Printable(header):
		return "", fault.Invalid("Content-Type", "must be a media type such as application/pdf, of at most %d characters",
			longest)
	case mediaType == "multipart/form-data":
		return "", fault.UnsupportedMediaType.New(
			"Send the file itself as the body, not a form that holds it. With curl, that is --data-binary @file.")
	case mediaType == "application/x-www-form-urlencoded": // curl says so unless it is told otherwise
		return mediaBytes, nil
	}
	return mime.FormatMediaType(mediaType, parameters), nil
}

func (c *Content) sameAs(other Content) bool {
	return c != nil && c.CID == other.CID && c.ContentType == other.ContentType &&
		text.Of(c.Filename) == text.Of(other.Filename)
}

// downloadName cannot lead out of a folder, or disguise its extension by a change of direction.
func downloadName(d *Document, c Content) string {
	return strings.Map(func(r rune) rune {
		if r == '/' || r == '\\' || unicode.Is(unicode.Bidi_Control, r) {
			return '_'
		}
		return r
	}, cmp.Or(text.Of(c.Filename), string(d.Title)))
}

package rest

import (
	"bytes"
	"errors"
	"io"
	"mime"
	"net/http"
	"os"
	"strings"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"commandcentral/internal/platform/fault"
)

// DefaultBodyLimit is the largest body that an operation takes unless it says otherwise.
const DefaultBodyLimit = 1 << 20

// SmallBody is the most that is read of a body before anyone has made room for it.
const SmallBody = 16 << 10

// Incoming is a body of which the beginning has been read.
type Incoming struct {
	// Head is the whole body, if that is small.
	Head []byte

	request *http.Request
	limit   int64
}

// ReadHead starts to read a body of at most limit bytes.
func ReadHead(r *http.Request, limit int64) (*Incoming, error) {
	if r.ContentLength > limit {
		return nil, tooLarge(limit)
	}
	if coding := r.Header.Get("Content-Encoding"); coding != "" && coding != "identity" {
		return nil, fault.UnsupportedMediaType.New("Send the body without a Content-Encoding.")
	}
	in := &Incoming{request: r, limit: limit}
	var err error
	if r.ContentLength < 0 {
		in.Head, err = io.ReadAll(io.LimitReader(r.Body, SmallBody+1))
	} else {
		in.Head = make([]byte, min(r.ContentLength, SmallBody+1))
		_, err = io.ReadFull(r.Body, in.Head)
	}
	if err != nil {
		return nil, notWhole(err)
	}
	return in, nil
}

// Small reports whether Head is the whole body.
func (in *Incoming) Small() bool { return len(in.Head) <= SmallBody }

// Size returns the body's length or, if its sender has not said that, its limit.
func (in *Incoming) Size() int {
	if in.request.ContentLength < 0 {
		return int(in.limit)
	}
	return int(in.request.ContentLength)
}

// Reader reads the body from its start. Its errors, but for io.EOF, are meant for the caller.
func (in *Incoming) Reader() io.Reader {
	return &limitedBody{Reader: io.MultiReader(bytes.NewReader(in.Head), in.request.Body), limit: in.limit}
}

type limitedBody struct {
	io.Reader
	limit, read int64
}

func (b *limitedBody) Read(p []byte) (int, error) {
	n, err := b.Reader.Read(p)
	b.read += int64(n)
	switch {
	case b.read > b.limit:
		return 0, tooLarge(b.limit)
	case err != nil && !errors.Is(err, io.EOF):
		return n, notWhole(err)
	}
	return n, err
}

func tooLarge(limit int64) error {
	return fault.BodyTooLarge.New("The body is larger than the limit of %d MiB.", limit>>20)
}

// BodyTimeout is how long a request may take to arrive.
const BodyTimeout = time.Minute

func notWhole(cause error) error {
	if errors.Is(cause, os.ErrDeadlineExceeded) {
		return fault.MalformedRequest.New(
			"The body did not arrive within a minute. Send a smaller one, or use a faster connection.").Because(cause)
	}
	return fault.MalformedRequest.New("The body did not arrive whole. Send it again.").Because(cause)
}

// The four-byte marks come first, because one of them starts like UTF-16's.
var byteOrderMarks = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xef\xbb\xbf", nil},
	{"\xff\xfe", charsets["utf-16le"]},
	{"\xfe\xff", charsets["utf-16be"]},
}

// UTF-8 needs no decoder, and must not get one: it would hide invalid bytes.
var charsets = map[string]encoding.Encoding{
	"": nil, "utf-8": nil, "utf8": nil, "us-ascii": nil,
	"utf-16":       unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	"utf-16le":     unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	"utf-16be":     unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	"iso-8859-1":   charmap.Windows1252,
	"windows-1252": charmap.Windows1252,
}

// JSONText checks that a body is declared as JSON, and returns it as UTF-8 without a byte-order mark.
func JSONText(contentType string, body []byte) ([]byte, error) {
	charset, err := jsonCharset(contentType)
	if err != nil {
		return nil, err
	}
	for _, bom := range byteOrderMarks {
		if rest, ok := bytes.CutPrefix(body, []byte(bom.mark)); ok {
			body, charset = rest, bom.encoding
			break
		}
	}
	if charset == nil {
		return body, nil
	}
	decoded, err := charset.NewDecoder().Bytes(body)
	if err != nil {
		return nil, fault.MalformedRequest.New("The body is not in the encoding that it declares. Send it as UTF-8.")
	}
	return decoded, nil
}

func jsonCharset(contentType string) (encoding.Encoding, error) {
	if contentType == "" || contentType == "application/json" {
		return charsets[""], nil
	}
	mediaType, parameters, err := mime.ParseMediaType(contentType)
	// curl calls a body a form unless it is told otherwise.
	accepted := mediaType == "application/json" || strings.HasSuffix(mediaType, "+json") ||
		mediaType == "application/x-www-form-urlencoded"
	if !accepted || (err != nil && !errors.Is(err, mime.ErrInvalidMediaParameter)) {
		return nil, fault.UnsupportedMediaType.New("Send the body with Content-Type: application/json.")
	}
	charset, ok := charsets[strings.ToLower(parameters["charset"])]
	if !ok {
		return nil, fault.UnsupportedMediaType.New("The body's charset is not supported. Send it as UTF-8.")
	}
	return charset, nil
}

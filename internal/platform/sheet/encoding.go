package sheet

import (
	"bytes"
	"mime"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode/utf32"

	"commandcentral/internal/platform/fault"
)

const (
	inUTF8    = "utf-8"
	inWindows = "windows-1252"
	saveAs    = `Save it as "CSV UTF-8"`
)

// The four-byte marks come first, because one of them starts like UTF-16's.
var byteOrderMarks = [][2]string{
	{"\xff\xfe\x00\x00", "utf-32le"}, {"\x00\x00\xfe\xff", "utf-32be"}, {"\xef\xbb\xbf", inUTF8}, {"\xff\xfe", "utf-16le"},
	{"\xfe\xff", "utf-16be"},
}

// decode returns a file as UTF-8, and the name of the encoding that it was in.
func decode(contentType string, data []byte) ([]byte, string, error) {
	mediaType, parameters, _ := mime.ParseMediaType(contentType) // clients call a CSV file many things, or nothing
	if strings.HasPrefix(mediaType, "multipart/") {
		return nil, "", fault.UnsupportedMediaType.New(
			"Send the file itself as the body, as curl's --data-binary does, and not in a form.")
	}
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
		return nil, "", fault.Invalid("body", "is a workbook, not a CSV file. %s", saveAs)
	}
	charset := strings.ToLower(parameters["charset"])
	for _, bom := range byteOrderMarks {
		if rest, ok := bytes.CutPrefix(data, []byte(bom[0])); ok {
			data, charset = rest, bom[1]
			break
		}
	}
	guessed := charset == ""
	if guessed {
		charset = guess(data)
	}
	decoder, err := decoderOf(charset)
	if err != nil {
		return nil, "", fault.UnsupportedMediaType.New("The file's charset is not supported. %s.", saveAs)
	}
	if charset != inUTF8 {
		if data, err = decoder.NewDecoder().Bytes(data); err != nil {
			return nil, "", fault.Invalid("body", "is not in %s. %s", charset, saveAs)
		}
	}
	data = unifyLines(bytes.TrimRight(data, "\x1a")) // DOS marks the end of a file
	return data, charset, checkText(data, charset, guessed)
}

func decoderOf(charset string) (encoding.Encoding, error) {
	switch charset {
	case "utf-32le":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), nil
	case "utf-32be":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), nil
	}
	return htmlindex.Get(charset)
}

// guess tells UTF-16 by the zero bytes of its Latin letters, which no other text has.
func guess(data []byte) string {
	var zeros [2]int
	start := data[:min(len(data), 1000)]
	for i, b := range start {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch often := len(start) / 8; {
	case zeros[1] > often:
		return "utf-16le"
	case zeros[0] > often:
		return "utf-16be"
	case utf8.Valid(data):
		return inUTF8
	}
	return inWindows
}

// unifyLines also takes the line ends of the classic Mac OS, and the doubled returns of a file that was converted
// twice.
func unifyLines(data []byte) []byte {
	if !bytes.Contains(data, []byte("\r")) {
		return data
	}
	unified := make([]byte, 0, len(data))
	for {
		line, rest, found := bytes.Cut(data, []byte("\r"))
		unified = append(unified, line...)
		if !found {
			return unified
		}
		unified = append(unified, '\n')
		var doubled bool
		data, doubled = bytes.CutPrefix(rest, []byte("\r\n"))
		if !doubled {
			data = bytes.TrimPrefix(rest, []byte("\n"))
		}
	}
}

// notWestern finds what a Western language does not write, but other encodings read as Windows-1252 give: a run of
// accented letters, the two halves of a UTF-8 character, or a sign in the middle of a word.
var notWestern = regexp.MustCompile(
	`[\x{c0}-\x{ff}]{4}|[ÂÃ][^\x00-\x7f\x{c0}-\x{ff}]|[\x{80}-\x{9f}]|\pL[ƒ„†‡ˆ‰‹›˜¡-¬¯-³µ¶¸-¿]\pL|\p{Ll}[ŠŒŽŸ]`)

func checkText(data []byte, charset string, guessed bool) error {
	var mistakes fault.Fields
	row := 0
	for line := range bytes.Lines(data) {
		switch row++; {
		case bytes.IndexByte(line, 0) >= 0:
			mistakes.AddCell(fault.Cell{Row: row}, "holds the NUL character, so the file is not text. %s", saveAs)
		case !utf8.Valid(line), charset != inUTF8 && bytes.Contains(line, []byte("\ufffd")):
			mistakes.AddCell(fault.Cell{Row: row}, "is not valid %s. %s", charset, saveAs)
		case guessed && charset == inWindows && notWestern.Match(line):
			mistakes.AddCell(fault.Cell{Row: row},
				"is not UTF-8, and does not read as Windows-1252. %s, or name its charset in Content-Type", saveAs)
		default:
			continue
		}
		break
	}
	return mistakes.Err()
}

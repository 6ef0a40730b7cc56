package alert

import (
	"errors"
	"hash/fnv"
	"io"
	"maps"
	"slices"
	"strings"

	"commandcentral/internal/platform/jsonx"

	"github.com/go-json-experiment/json/jsontext"
)

// labels are an alert's labels, or its annotations.
type labels map[string]loose

// UnmarshalJSONFrom implements json.UnmarshalerFrom. It passes over labels beyond any sensible number; the original
// keeps them.
func (l *labels) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	const most = 1000
	if dec.PeekKind() != '{' {
		return dec.SkipValue()
	}
	*l = labels{}
	return jsonx.Within(dec, func() error {
		var name, value loose
		if err := errors.Join(name.UnmarshalJSONFrom(dec), value.UnmarshalJSONFrom(dec)); err != nil {
			return err
		}
		if len(*l) < most {
			(*l)[string(name)] = value
		}
		return nil
	})
}

// get returns the first of some values that is not blank.
func (l labels) get(names ...string) loose {
	for _, name := range names {
		if !l[name].blank() {
			return l[name]
		}
	}
	return ""
}

// after writes a name and the labels other than alertname, as in "DiskFull (instance=db-1, job=node)".
func (l labels) after(name loose) string {
	var pairs []string
	for _, label := range slices.Sorted(maps.Keys(l)) {
		if label != "alertname" {
			pairs = append(pairs, label+"="+string(l[label]))
		}
	}
	joined := strings.Join(pairs, ", ")
	if name == "" || joined == "" {
		return string(name) + joined
	}
	return string(name) + " (" + joined + ")"
}

// fingerprint identifies an alert, as its labels do in Prometheus. A sender's own fingerprint would not do, since not
// all have one.
func (l labels) fingerprint() int64 {
	hash := fnv.New64a()
	for _, name := range slices.Sorted(maps.Keys(l)) {
		_, _ = io.WriteString(hash, name+"\xff"+string(l[name])+"\xff") // never fails, and no text holds that byte
	}
	return int64(hash.Sum64())
}

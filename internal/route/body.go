package route

import (
	"bytes"
	"crypto/sha256"
	"hash"
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/rest"
)

// readBody reads what is left of the body, once there is room for it, and makes room for the work on it.
func (a *admission) readBody() (err error) {
	if a.op.Method == http.MethodGet {
		return nil
	}
	if a.incoming == nil {
		if a.incoming, err = rest.ReadHead(a.r, a.op.BodyLimit); err != nil {
			return err
		}
	}
	if a.op.streams {
		a.file = newFileContent()
		return a.reserved.Receive(a.r.Context(), rest.FileMemory)
	}
	if a.incoming.Small() {
		a.body = a.incoming.Head
		return nil
	}
	if a.body == nil {
		if err := a.receive(); err != nil {
			return err
		}
	}
	// A caller without a credential stays within the small share that it has.
	if a.reserved.Holder == uuid.Nil {
		return nil
	}
	return a.reserved.Process(a.r.Context(), a.workingSize())
}

func (a *admission) receive() (err error) {
	size := a.incoming.Size()
	if a.reserved.Holder == uuid.Nil {
		size *= 4 // this is all that it gets, for parsing too
	}
	if err := a.reserved.Receive(a.r.Context(), size); err != nil {
		return err
	}
	a.body, err = a.incoming.ReadAll()
	return err
}

// workingSize estimates the memory that the work on a body takes. Its text is copied a few times, and each
// of its values or rows costs a fixed amount beside that, which is most of the cost when they are tiny.
func (a *admission) workingSize() int {
	if a.op.takesFile() {
		const copies, eachRow = 2, 200
		return copies*len(a.body) + eachRow*bytes.Count(a.body, []byte("\n"))
	}
	const copies, eachValue = 8, 48
	values := 0
	for _, separator := range []string{"{", "[", ",", ":"} {
		values += bytes.Count(a.body, []byte(separator))
	}
	return copies*len(a.body) + eachValue*values
}

// content is equal for two requests that differ only in spacing or in the order of keys. A file counts as it was sent, with its type.
func (a *admission) content(without ...string) []byte {
	query := a.r.URL.Query()
	for _, name := range without {
		query.Del(name)
	}
	target := a.r.URL.EscapedPath() + "?" + query.Encode() + "\n"
	if !a.op.takesFile() {
		return append([]byte(target), jsonx.Tidy(a.body)...)
	}
	if a.file == nil {
		a.file = newFileContent()
		_, _ = a.file.Write(a.body) // never fails
	}
	return a.file.appendTo([]byte(target + a.r.Header.Get("Content-Type")))
}

// fileContent stands for all that is written to it: a short file as it is, and a longer one by its hash.
type fileContent struct {
	short []byte
	size  int
	hash  hash.Hash
}

const longestPlainFile = 128 << 10

func newFileContent() *fileContent { return &fileContent{hash: sha256.New()} }

func (f *fileContent) Write(p []byte) (int, error) {
	if f.size += len(p); f.size <= longestPlainFile {
		f.short = append(f.short, p...)
	}
	return f.hash.Write(p)
}

// appendTo separates the two forms by a byte that no header holds, so that a short file cannot pass for a long one's hash.
func (f *fileContent) appendTo(header []byte) []byte {
	if f.size <= longestPlainFile {
		return append(append(header, '\n'), f.short...)
	}
	return f.hash.Sum(append(header, 0))
}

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
func (a *pendingRequest) readBody() (err error) {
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
		return a.reserved.Stream(a.r.Context(), rest.FileMemory)
	}
	if a.incoming.Small() {
		a.body = a.incoming.Head
		return nil
	}
	pieces := [][]byte{a.body}
	if a.body == nil {
		if pieces, err = a.receive(); err != nil {
			return err
		}
	}
	// A caller without a credential stays within the small share that it has.
	if a.reserved.Holder != uuid.Nil {
		if err := a.reserved.Process(a.r.Context(), a.workingSize(pieces)); err != nil {
			return err
		}
	}
	if a.body == nil {
		a.body = bytes.Join(pieces, nil)
	}
	return nil
}

func (a *pendingRequest) receive() (pieces [][]byte, err error) {
	return a.reserved.Receive(a.r.Context(), a.incoming.Reader(), a.incoming.Size())
}

// workingSize estimates the memory that the work on a body takes. Its text is copied a few times, and each
// of its values or rows costs a fixed amount beside that, which is most of the cost when they are tiny.
func (a *pendingRequest) workingSize(pieces [][]byte) (size int) {
	copies, each, separators := 8, 48, "{[,:"
	if a.op.takesFile() {
		copies, each, separators = 2, 200, "\n"
	}
	for _, piece := range pieces {
		size += copies * len(piece)
		for _, separator := range []byte(separators) {
			size += each * bytes.Count(piece, []byte{separator})
		}
	}
	return size
}

// content is equal for two requests that differ only in spacing or in the order of keys. A file counts as it was sent, with its type.
func (a *pendingRequest) content(without ...string) []byte {
	query := a.r.URL.Query()
	for _, name := range without {
		query.Del(name)
	}
	target := a.r.URL.EscapedPath() + "?" + query.Encode() + "\n"
	if !a.op.takesFile() {
		return append([]byte(target), jsonx.Tidy(a.body)...)
	}
	if a.file == nil {
		return append([]byte(target+a.r.Header.Get("Content-Type")+"\n"), a.body...)
	}
	return a.file.appendTo([]byte(target + a.r.Header.Get("Content-Type")))
}

// fileContent stands for a file that is streamed through it: a short file as it is, and a longer one by its hash.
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

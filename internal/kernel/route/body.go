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
func (p *pendingRequest) readBody() (err error) {
	if p.op.Method == http.MethodGet {
		return nil
	}
	if p.incoming == nil {
		if p.incoming, err = rest.ReadHead(p.r, p.op.BodyLimit); err != nil {
			return err
		}
	}
	if p.op.streams {
		p.file = newFileContent()
		return p.reserved.Stream(p.r.Context(), rest.FileMemory)
	}
	if p.incoming.Small() {
		p.body = p.incoming.Head
		return nil
	}
	pieces := [][]byte{p.body}
	if p.body == nil {
		if pieces, err = p.receive(); err != nil {
			return err
		}
	}
	// A caller without a credential stays within the small share that it has.
	if p.reserved.Holder != uuid.Nil {
		if err := p.reserved.Process(p.r.Context(), p.workingSize(pieces)); err != nil {
			return err
		}
	}
	if p.body == nil {
		p.body = bytes.Join(pieces, nil)
	}
	return nil
}

func (p *pendingRequest) receive() (pieces [][]byte, err error) {
	return p.reserved.Receive(p.r.Context(), p.incoming.Reader(), p.incoming.Size())
}

// workingSize estimates the memory that the work on a body takes. Its text is copied a few times, and each
// of its values or rows costs a fixed amount beside that, which is most of the cost when they are tiny.
func (p *pendingRequest) workingSize(pieces [][]byte) (size int) {
	copies := 8
	each := 48
	separators := "{[,:"
	if p.op.takesFile() {
		copies = 2
		each = 200
		separators = "\n"
	}
	for _, piece := range pieces {
		size += copies * len(piece)
		for _, separator := range []byte(separators) {
			size += each * bytes.Count(piece, []byte{separator})
		}
	}
	return size
}

// content is equal for two requests that differ only in spacing or in the order of keys. A file counts as it was sent,
// with its type.
func (p *pendingRequest) content(without ...string) []byte {
	query := p.r.URL.Query()
	for _, name := range without {
		query.Del(name)
	}
	target := p.r.URL.EscapedPath() + "?" + query.Encode() + "\n"
	if !p.op.takesFile() {
		return append([]byte(target), jsonx.Tidy(p.body)...)
	}
	if p.file == nil {
		return append([]byte(target+p.r.Header.Get("Content-Type")+"\n"), p.body...)
	}
	return p.file.appendTo([]byte(target + p.r.Header.Get("Content-Type")))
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
	f.size += len(p)
	if f.size <= longestPlainFile {
		f.short = append(f.short, p...)
	}
	return f.hash.Write(p)
}

// appendTo separates the two forms by a byte that no header holds, so that a short file cannot pass for a long one's
// hash.
func (f *fileContent) appendTo(header []byte) []byte {
	if f.size <= longestPlainFile {
		return append(append(header, '\n'), f.short...)
	}
	return f.hash.Sum(append(header, 0))
}

package ledger

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/google/uuid"
	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"

	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/secrets"
)

// Key signs the checkpoints of one log. Its name is the log's origin.
type Key struct {
	note.Verifier
	// Public is the verifier key, in the form that signed notes use.
	Public  string
	private ed25519.PrivateKey
}

// KeyOf derives the key of an organization's log. Saved checkpoints depend on every step of this.
func KeyOf(keys *secrets.Keyring, organization uuid.UUID) *Key {
	log := organization.String()
	if organization == postgres.Platform {
		log = "platform"
	}
	origin := fmt.Sprintf("commandcentral/%x/%s", keys.Digest("audit origin", nil)[:6], log)
	k := &Key{private: ed25519.NewKeyFromSeed(keys.Key("audit checkpoints " + log))}
	var err error
	k.Public, err = note.NewEd25519VerifierKey(origin, k.private.Public().(ed25519.PublicKey))
	if err == nil {
		k.Verifier, err = note.NewVerifier(k.Public)
	}
	if err != nil {
		panic(err) // only for a key of the wrong length, or a name with spaces
	}
	return k
}

type signer struct{ *Key }

func (s signer) Sign(message []byte) ([]byte, error) { return ed25519.Sign(s.private, message), nil }

// sign writes a C2SP checkpoint.
func (k *Key) sign(head tlog.Tree) (string, error) {
	signed, err := note.Sign(&note.Note{Text: fmt.Sprintf("%s\n%d\n%s\n", k.Name(), head.N, head.Hash)}, signer{k})
	return string(signed), err
}

// OpenCheckpoint returns the size and root of a checkpoint that key has signed.
func OpenCheckpoint(checkpoint string, key note.Verifier) (tlog.Tree, error) {
	opened, err := note.Open([]byte(checkpoint), note.VerifierList(key))
	if _, other := errors.AsType[*note.UnverifiedNoteError](err); other {
		return tlog.Tree{}, fmt.Errorf("is not signed by the key of %s", key.Name())
	}
	if _, forged := errors.AsType[*note.InvalidSignatureError](err); forged {
		return tlog.Tree{}, errors.New("has been changed since it was signed")
	}
	if err == nil {
		if lines := strings.Split(opened.Text, "\n"); len(lines) > 3 && lines[0] == key.Name() {
			size, sizeErr := strconv.ParseUint(lines[1], 10, 62)
			if root, err := tlog.ParseHash(lines[2]); err == nil && sizeErr == nil {
				return tlog.Tree{N: int64(size), Hash: root}, nil
			}
		}
	}
	return tlog.Tree{}, errors.New("is not a checkpoint: an origin, a size, a root, an empty line and a signature")
}

// Checkpoint is a log's latest signed state.
type Checkpoint struct {
	tlog.Tree
	Note string
}

// Latest reads the checkpoint that was stored with the last entries. Nothing that was read from
// the database is ever signed here: a log that has none gets that of the empty tree.
func Latest(tx *postgres.Tx, key *Key) (Checkpoint, error) {
	stored, err := readHead(tx)
	if err != nil {
		return Checkpoint{}, fmt.Errorf("read the head of the log: %w", err)
	}
	return stored.open(key)
}

// head is how a log ends, according to the database.
type head struct {
	Checkpoint *string
	// Size is stored beside the checkpoint, and Stop is that of the last segment.
	Size, Stop int64
}

func (h *head) open(key *Key) (Checkpoint, error) {
	if h.Checkpoint == nil {
		empty := new(tree).head()
		signed, err := key.sign(empty)
		return Checkpoint{empty, signed}, err
	}
	signed, err := OpenCheckpoint(*h.Checkpoint, key)
	if err != nil {
		return Checkpoint{}, damaged(unplaced, "the stored checkpoint %v", err)
	}
	return Checkpoint{signed, *h.Checkpoint}, nil
}

func (h *head) checkSize(signed int64) error {
	for _, stored := range []int64{h.Stop, h.Size} {
		if stored != signed {
			return damaged(max(0, min(stored, signed)), "the log is stored with %d entries, and its checkpoint is for %d",
				stored, signed)
		}
	}
	return nil
}

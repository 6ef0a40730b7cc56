package audit_test

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"github.com/transparency-dev/formats/log"
	"github.com/transparency-dev/formats/note"
	"github.com/transparency-dev/merkle/compact"
	"github.com/transparency-dev/merkle/proof"
	"github.com/transparency-dev/merkle/rfc6962"

	"commandcentral/internal/app/apptest"
)

var hasher = rfc6962.DefaultHasher

// report adds n entries to the caller's trail.
func report(c *apptest.Client, n int) {
	for ; n > 0; n -= 500 {
		reports := make([]JSON, min(n, 500))
		for i := range reports {
			reports[i] = JSON{"event_name": "billing.charged", "rationale": fmt.Sprint("invoice ", i)}
		}
		c.Post("/audit", reports).Want(http.StatusCreated)
	}
}

// checkpointOf has an independent library verify the checkpoint of the log at path.
func checkpointOf(t *testing.T, c *apptest.Client, path string) *log.Checkpoint {
	t.Helper()
	key, err := note.NewVerifier(c.Get(path + "/verifier-key").Want(http.StatusOK).Body)
	require.NoError(t, err)
	checkpoint, rest, _, err := log.ParseCheckpoint([]byte(c.Get(path+"/checkpoint").Want(http.StatusOK).Body), key.Name(),
		key)
	require.NoError(t, err)
	assert.Empty(t, rest)
	return checkpoint
}

func leavesOf(c *apptest.Client, path string) []string {
	return strings.Split(strings.TrimSuffix(c.Get(path+"/export?format=jsonl").Want(http.StatusOK).Body, "\n"), "\n")
}

func rootOf(t *testing.T, leaves []string) []byte {
	t.Helper()
	tree := (&compact.RangeFactory{Hash: hasher.HashChildren}).NewEmptyRange(0)
	for _, leaf := range leaves {
		require.NoError(t, tree.Append(hasher.HashLeaf([]byte(leaf)), nil))
	}
	root, err := tree.GetRootHash(nil)
	require.NoError(t, err)
	return root
}

func hashesOf(t *testing.T, answer *apptest.Response) (hashes [][]byte) {
	t.Helper()
	for _, encoded := range answer.Want(http.StatusOK).Texts("hashes") {
		hash, err := base64.StdEncoding.DecodeString(encoded)
		require.NoError(t, err)
		hashes = append(hashes, hash)
	}
	return hashes
}

func TestIndependentLibrariesVerifyCheckpointsAndProofs(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.Owner
	checkpoints := []*log.Checkpoint{checkpointOf(t, owner, "/audit")}
	assert.Equal(t, hasher.EmptyRoot(), checkpoints[0].Hash)
	// The sizes cross segments, batches and the pages of an export.
	for _, n := range []int{0, 1, 1, 5, 256, 700, 1, 2100} {
		report(owner, n)
		s.Seal()
		checkpoints = append(checkpoints, checkpointOf(t, owner, "/audit"))
	}
	leaves := leavesOf(owner, "/audit")
	require.Len(t, leaves, s.DB.Count(t, `audit_entries WHERE organization_id = $1`, owner.OrganizationID()))

	for i, later := range checkpoints[1:] {
		assert.Equal(t, later.Hash, rootOf(t, leaves[:later.Size]))
		for _, earlier := range checkpoints[:i+2] {
			answer := owner.Get(fmt.Sprintf("/audit/proofs/consistency?from=%d&to=%d", earlier.Size, later.Size))
			assert.NoError(t, proof.VerifyConsistency(hasher, earlier.Size, later.Size, hashesOf(t, answer), earlier.Hash,
				later.Hash))
		}
		for _, position := range []uint64{0, later.Size / 3, later.Size / 2, later.Size - 1} {
			leaf := leaves[position]
			answer := owner.Get(fmt.Sprintf("/audit/proofs/inclusion?position=%d&size=%d", position, later.Size))
			leafHash := hasher.HashLeaf([]byte(leaf))
			assert.NoError(t, proof.VerifyInclusion(hasher, position, later.Size, leafHash, hashesOf(t, answer), later.Hash))
			answer.Has(JSON{"leaf": leaf, "leaf_hash": leafHash})
			byID := owner.Get(fmt.Sprintf("/audit/proofs/inclusion?entry_id=%s&size=%d", gjson.Get(leaf, "id"), later.Size))
			assert.Equal(t, answer.Body, byID.Body)
		}
	}
	latest := owner.Get("/audit/checkpoint").Body
	owner.Get("/audit/proofs/inclusion?position=3").Has(JSON{"size": len(leaves), "checkpoint": latest})
	owner.Get("/audit/proofs/consistency?from=3").Has(JSON{"to": len(leaves), "checkpoint": latest})
	owner.Get("/audit/proofs/consistency?from=3&to=4").Has(JSON{"checkpoint": nil})
}

func TestEachOrganizationAndThePlatformHaveALogAndAKeyOfTheirOwn(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	other := s.NewOrganization()
	s.Seal()
	keys := map[string]bool{}
	for _, l := range []struct {
		reader             *apptest.Client
		path, organization string
	}{{s.Owner, "/audit", s.Owner.OrganizationID()}, {other, "/audit", other.OrganizationID()}, {
		s.Owner, "/platform/audit", "",
	}} {
		leaves := leavesOf(l.reader, l.path)
		assert.Equal(t, checkpointOf(t, l.reader, l.path).Hash, rootOf(t, leaves))
		for _, leaf := range leaves {
			assert.Equal(t, l.organization, gjson.Get(leaf, "organization_id").String())
		}
		keys[strings.SplitN(l.reader.Get(l.path+"/verifier-key").Body, "+", 3)[2]] = true
	}
	assert.Len(t, keys, 3)
	assert.Equal(t, s.Owner.Get("/audit/checkpoint").Body, s.Replica().Owner.Get("/audit/checkpoint").Body)
}

func TestABadPositionOrRangeIsRefusedWithItsBounds(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.Owner
	owner.Get("/audit/proofs/inclusion?position=0").Invalid("position")
	s.Seal()
	size := checkpointOf(t, owner, "/audit").Size
	last := gjson.Get(leavesOf(owner, "/audit")[size-1], "id").String()

	for query, field := range map[string]string{
		"proofs/inclusion":                                      "position",
		"proofs/inclusion?position=-1":                          "position",
		"proofs/inclusion?position=one":                         "position",
		"proofs/inclusion?position=9223372036854775807":         "position",
		"proofs/inclusion?position=9223372036854775808":         "position",
		"proofs/inclusion?position=2&size=2":                    "position",
		"proofs/inclusion?position=0&entry_id=" + last:          "position",
		"proofs/inclusion?position=0&size=0":                    "size",
		"proofs/inclusion?size=1&entry_id=" + last:              "size",
		fmt.Sprint("proofs/inclusion?position=", size):          "position",
		fmt.Sprint("proofs/inclusion?position=0&size=", size+1): "size",
		"proofs/inclusion?entry_id=7":                           "entry_id",
		"proofs/consistency":                                    "from",
		"proofs/consistency?from=-1":                            "from",
		"proofs/consistency?from=3&to=2":                        "from",
		fmt.Sprint("proofs/consistency?from=", size+1):          "from",
		fmt.Sprint("proofs/consistency?from=1&to=", size+1):     "to",
		fmt.Sprint("export?size=", size+1):                      "size",
		"export?format=xml":                                     "format",
	} {
		owner.Get("/audit/" + query).Invalid(field)
	}
	assert.Contains(t, owner.Get("/audit/proofs/consistency?from=1&to=999").Text("detail"), fmt.Sprint("at most ", size))
	owner.Get("/audit/proofs/inclusion?entry_id="+uuid.NewString()).Refused(http.StatusNotFound, "not_found")
	fresh := owner.Create("/audit", JSON{"event_name": "billing.charged"})
	owner.Get("/audit/proofs/inclusion?entry_id="+fresh).Refused(http.StatusConflict, "not_sealed")
}

func TestAProofShowsNothingOfAHiddenEntry(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	member := s.Owner.NewMember("member")
	hidden := s.Owner.LastEntry("entity_id=" + s.Owner.Create("/projects", JSON{"name": "Takeover"})).Text("id")
	s.Seal()

	position := s.Owner.Get("/audit/proofs/inclusion?entry_id=" + hidden).Want(http.StatusOK).Text("position")
	member.Get("/audit/proofs/inclusion?entry_id="+hidden).Refused(http.StatusNotFound, "not_found")
	member.Get("/audit/proofs/inclusion?position=" + position).Want(http.StatusOK).Has(JSON{"leaf": nil})
}

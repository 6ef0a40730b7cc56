package documents_test

import (
	"crypto/sha256"
	"encoding/base32"
	"math/rand/v2"
	"mime"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/ipfs/go-cid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

func newDocument(c *apptest.Client, fields JSON) (path string) {
	if fields["title"] == nil {
		fields["title"] = apptest.Unique("document")
	}
	return "/documents/" + c.Create("/documents", fields)
}

func upload(c *apptest.Client, path, content string) *apptest.Response {
	return c.With("Content-Type", "text/plain").Put(path+"/content", content)
}

func noise(size int) string {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data) // never fails
	return string(data)
}

func TestARevisionIsNamedByTheCIDOfItsExactBytes(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	path := newDocument(owner, JSON{})
	for _, content := range []string{"hello world", "", "\xef\xbb\xbfe\u0301\r\n\x00\xff", noise(1<<20 + 1)} {
		name := upload(owner, path, content).Want(http.StatusOK).Has(JSON{"content.size": len(content)}).Text("content.cid")

		theirs, err := cid.Prefix{Version: 1, Codec: cid.Raw, MhType: 0x12, MhLength: -1}.Sum([]byte(content))
		require.NoError(t, err)
		assert.Equal(t, theirs.String(), name)
		// The specification by hand: version 1, raw, SHA-256 of 32 bytes, in lower-case base32 after a "b".
		sum := sha256.Sum256([]byte(content))
		byHand := base32.StdEncoding.WithPadding(base32.NoPadding).
			EncodeToString(append([]byte{0x01, 0x55, 0x12, 0x20}, sum[:]...))
		assert.Equal(t, "b"+strings.ToLower(byHand), name)

		for _, spelling := range []string{name, strings.ToUpper(name)} {
			assert.Equal(t, sum, sha256.Sum256([]byte(owner.Get(path+"/content?revision="+spelling).Want(http.StatusOK).Body)))
		}
	}
}

func TestEveryRevisionStaysAndEqualBytesAreStoredOnceInAnOrganization(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner, stranger := s.Owner, s.NewOrganization()
	path := newDocument(owner, JSON{})
	twin := newDocument(owner, JSON{})
	theirs := newDocument(stranger, JSON{})
	owner.Get(path + "/content").Want(http.StatusNotFound)

	for _, content := range []string{"one", "two", "two", "one"} {
		upload(owner, path, content).Want(http.StatusOK)
	}
	owner.Get(path).Has(JSON{"version": 4, "content.revision": 3})
	assert.Equal(t, []string{"3", "2", "1"}, owner.All(path+"/revisions?limit=2", "revision"))
	assert.Equal(t, "one", owner.Get(path+"/content").Body)
	assert.Equal(t, "two", owner.Get(path+"/content?revision=2").Body)
	owner.Get(path + "/content?revision=4").Want(http.StatusNotFound)
	owner.Get(path + "/content?revision=latest").Invalid("revision")
	upload(owner.With("If-Match", `"3"`), path, "three").Refused(http.StatusPreconditionFailed, "version_conflict")

	upload(owner, twin, "one").Want(http.StatusOK)
	upload(stranger, theirs, "one").Want(http.StatusOK)
	assert.Equal(t, 3, s.DB.Count(t, "document_contents"))
	two := owner.Get(path + "/revisions").Text("items.1.cid")
	owner.Get(twin + "/content?revision=" + two).Want(http.StatusNotFound)

	owner.Delete(path).Want(http.StatusNoContent)
	assert.Equal(t, 2, s.DB.Count(t, "document_contents"))
	assert.Equal(t, "one", owner.Get(twin+"/content").Body)

	_, err := s.DB.Connect(t).Exec(t.Context(), `UPDATE document_contents SET bytes = ''`)
	assert.ErrorContains(t, err, "SQLSTATE 42501")
}

func TestUploadsAndDeletionsAtOnceLoseNoBytes(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	kept := newDocument(owner, JSON{})
	var drafts []string
	for i := range 6 {
		drafts = append(drafts, newDocument(owner, JSON{}))
		upload(owner, drafts[i], strconv.Itoa(i)).Want(http.StatusOK)
	}
	answers := apptest.Together(12, func(i int) *apptest.Response {
		if i%2 == 0 {
			return owner.Delete(drafts[i/2])
		}
		return upload(owner, kept, strconv.Itoa(i/2))
	})
	assert.Equal(t, map[int]int{http.StatusOK: 6, http.StatusNoContent: 6}, apptest.Statuses(answers))
	var contents []string
	for _, revision := range owner.All(kept+"/revisions", "revision") {
		contents = append(contents, owner.Get(kept+"/content?revision="+revision).Want(http.StatusOK).Body)
	}
	assert.ElementsMatch(t, []string{"0", "1", "2", "3", "4", "5"}, contents)
}

func TestContentIsADownloadThatABrowserWillNotRun(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	path := newDocument(owner, JSON{"title": `Résumé "final"; v2`})
	for filename, want := range map[string]string{"": `Résumé "final"; v2`, "../a\u202egnp.html": ".._a_gnp.html"} {
		owner.With("Content-Type", "TEXT/html; charset=utf-8").
			Put(path+"/content?filename="+url.QueryEscape(filename), "<script>alert(1)</script>").
			Has(JSON{"content.content_type": "text/html; charset=utf-8"})
		header := owner.Get(path + "/content").Want(http.StatusOK).Header
		assert.Equal(t, "application/octet-stream", header.Get("Content-Type"))
		assert.Equal(t, "nosniff", header.Get("X-Content-Type-Options"))
		assert.Contains(t, header.Get("Content-Security-Policy"), "sandbox")
		disposition, parameters, err := mime.ParseMediaType(header.Get("Content-Disposition"))
		require.NoError(t, err)
		assert.Equal(t, []string{"attachment", want}, []string{disposition, parameters["filename"]})
	}
}

func TestABadFileOrFieldIsRefusedByNameAndChangesNothing(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	path := newDocument(owner, JSON{})
	for _, contentType := range []string{
		"pdf", "text/plain; charset", "text/plain; name=\"\xff\"", "a/" + strings.Repeat("b", 200),
	} {
		owner.With("Content-Type", contentType).Put(path+"/content", "x").Invalid("Content-Type")
	}
	owner.With("Content-Type", "multipart/form-data; boundary=x").Put(path+"/content", "--x").
		Want(http.StatusUnsupportedMediaType)
	owner.Put(path+"/content?filename=a%0D%0Ab", "x").Invalid("filename")
	for _, field := range []string{"readers", "editors", "decision_ids", "incident_ids", "policy_ids"} {
		owner.Patch(path, JSON{field: []string{uuid.NewString()}}).Invalid(field + "[0]")
	}
	owner.Patch(path, JSON{"readers": []string{owner.ID, owner.ID}}).Invalid("readers[1]")
	owner.Patch(path, JSON{"owner_id": uuid.NewString()}).Invalid("owner_id")
	owner.Get(path).Has(JSON{"version": 1, "content": nil})

	largest := noise(25 << 20)
	upload(owner, path, largest).Want(http.StatusOK)
	assert.Equal(t, sha256.Sum256([]byte(largest)), sha256.Sum256([]byte(owner.Get(path+"/content").Body)))
}

func TestAnArchivedDocumentIsFrozenButForWhoHasAccess(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	path := newDocument(owner, JSON{})
	owner.Move(path, "archived").Refused(http.StatusConflict, "invalid_transition")
	owner.Move(path, "published").Want(http.StatusOK)
	upload(owner, path, "corrected").Want(http.StatusOK)
	owner.Delete(path).Refused(http.StatusConflict, "not_editable")

	owner.Move(path, "archived").Want(http.StatusOK)
	upload(owner, path, "again").Refused(http.StatusConflict, "not_editable")
	owner.Patch(path, JSON{"title": "Another"}).Refused(http.StatusConflict, "not_editable")
	owner.Patch(path, JSON{"readers": []string{}}).Want(http.StatusOK).Has(JSON{"readers": []string{}, "editors": nil})
	assert.Equal(t, "corrected", owner.Get(path+"/content").Body)
}

func TestDocumentsAreFoundByWordsTagsAndLinks(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	outsider := owner.NewMember("member")
	project := owner.Create("/projects", JSON{"name": "Billing"})
	decision := owner.Create("/decisions", JSON{"project_id": project, "title": "Queue"})
	service, _ := owner.NewService()
	incident := owner.Create("/incidents", JSON{"service_id": service, "title": "Down", "severity": "error"})
	design := newDocument(owner, JSON{
		"title": "Café design", "project_id": project, "tags": []string{"adr", "adr"}, "decision_ids": []string{decision},
	})
	newDocument(owner, JSON{"title": "Postmortem", "tags": []string{"ops"}, "incident_ids": []string{incident}})

	for query, want := range map[string]string{
		"q=CAFE": "Café design", "tag=adr": "Café design", "decision_id=" + decision: "Café design",
		"project_id=" + project: "Café design",
		"q=ops":                 "Postmortem", "incident_id=" + incident: "Postmortem",
	} {
		assert.Equal(t, []string{want}, owner.All("/documents?"+query, "title"), query)
	}
	assert.Equal(t, []string{"Postmortem"}, outsider.All("/documents", "title"))
	outsider.Post("/documents", JSON{"title": "Guess", "decision_ids": []string{decision}}).Invalid("decision_ids[0]")

	owner.Patch(design, JSON{"tags": []string{"ops"}, "decision_ids": nil}).Want(http.StatusOK)
	assert.Empty(t, owner.All("/documents?tag=adr", "id"))
	assert.Empty(t, owner.All("/documents?decision_id="+decision, "id"))
	assert.Equal(t, []string{"Postmortem", "Café design"}, owner.All("/documents?tag=ops&limit=1", "title"))
}

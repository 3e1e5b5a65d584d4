package provision

import (
	"context"
	"encoding/json"
	"fmt"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
	"mcprov/internal/wbxml"
	"mcprov/mo"
)

// Document is a document's current revision, without its Text. It is shared:
// never modify one.
type Document struct {
	store.Revision
	Served   *store.Served
	copyHash string
}

func newDocument(r store.Revision) *Document {
	r.Text = nil
	return &Document{
		Revision: r,
		Served:   &store.Served{Key: r.Key, Revision: r.Number, Tree: r.Tree},
		copyHash: store.HashOf(r.Copy).String(),
	}
}

// ETag is the entity tag of the document's text, quoted; "" for a nil Document.
func (d *Document) ETag() string {
	if d == nil {
		return ""
	}
	return revisionTag(d.Revision)
}

func revisionTag(r store.Revision) string { return fmt.Sprintf(`"%d-%x"`, r.Number, r.TextHash[:8]) }

// AppendCopy appends the document as a device gets it over XCAP.
func (d *Document) AppendCopy(dst []byte, device ueid.Device) []byte {
	if d.IDAt == 0 || device.IsZero() {
		return append(dst, d.Copy...)
	}
	dst = append(append(dst, d.Copy[:d.IDAt]...), ` Instance-ID-URN="`...)
	return append(append(device.AppendURN(dst), '"'), d.Copy[d.IDAt:]...)
}

// CopyETag is the strong entity tag of what AppendCopy gives, quoted.
func (d *Document) CopyETag(device ueid.Device) string {
	tag := append(append(make([]byte, 0, 96), '"'), d.copyHash...)
	if d.IDAt != 0 && !device.IsZero() {
		tag = device.AppendURN(append(tag, '-'))
	}
	return string(append(tag, '"'))
}

// Object is a managed object in each form that devices ask for. It is shared:
// never modify one.
type Object struct {
	Tree              *mo.Tree
	TNDS, JSON, WBXML Body
}

// Body is a prepared response.
type Body struct {
	Bytes     []byte
	MediaType string
	ETag      string
}

// The media types of a managed object.
const (
	MediaTNDS  = "application/vnd.syncml.dmtnds+xml"
	MediaWBXML = "application/vnd.syncml.dmtnds+wbxml"
	MediaJSON  = "application/json"
)

func newBody(data []byte, mediaType string) Body {
	return Body{Bytes: data, MediaType: mediaType, ETag: `"` + store.HashOf(data).String() + `"`}
}

// prepareObjects gives a new snapshot the MOs of its templates, service
// configurations and default profiles. Other profiles reach no device as an MO,
// and there may be very many.
func (s *Service) prepareObjects(ctx context.Context, sn *snapshot, fresh map[store.Hash][]byte) error {
	before := sn.objects
	sn.objects = make(map[store.Hash]*Object, len(before))
	prepare := func(doc *Document) error {
		if doc == nil || sn.objects[doc.Tree] != nil {
			return nil
		}
		if object := before[doc.Tree]; object != nil {
			sn.objects[doc.Tree] = object
			return nil
		}
		tree, data, err := s.readTree(ctx, doc.Served, fresh)
		if err != nil {
			return err
		}
		sn.objects[doc.Tree] = &Object{
			Tree: tree, JSON: newBody(data, MediaJSON),
			TNDS: newBody(tree.TNDS(), MediaTNDS), WBXML: newBody(wbxml.TNDS(tree), MediaWBXML),
		}
		return nil
	}
	for doc := range sn.ofKinds(mcs.UEInit, mcs.MCPTTUE, mcs.MCVideoUE, mcs.MCPTTService, mcs.MCVideoService) {
		for _, d := range []*Document{doc, sn.defaultProfile(mcs.MCPTTProfile, doc), sn.defaultProfile(mcs.MCVideoProfile, doc)} {
			if err := prepare(d); err != nil {
				return err
			}
		}
	}
	return nil
}

// readTree returns a tree and its JSON, from those not yet committed or else the store.
func (s *Service) readTree(ctx context.Context, served *store.Served, fresh map[store.Hash][]byte) (*mo.Tree, []byte, error) {
	data, ok := fresh[served.Tree]
	var err error
	if !ok {
		data, err = s.store.Tree(ctx, served.Tree)
	}
	tree := &mo.Tree{}
	if err == nil {
		err = json.Unmarshal(data, tree)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("reading the managed object of %s, revision %d: %w", served.Key, served.Revision, err)
	}
	tree.Name = served.Key.Kind.String()
	return tree, data, nil
}

// tree returns the MO that was served, or nil for nil. It must not be modified.
func (s *Service) tree(ctx context.Context, served *store.Served) (*mo.Tree, error) {
	if served == nil {
		return nil, nil
	}
	if object := s.current.Load().objects[served.Tree]; object != nil {
		return object.Tree, nil
	}
	tree, _, err := s.readTree(ctx, served, nil)
	return tree, err
}

// diffServed returns the leaves that differ between two MOs, with secrets masked.
func (s *Service) diffServed(ctx context.Context, from, to *store.Served) ([]mcs.ValueChange, error) {
	before, err := s.tree(ctx, from)
	if err != nil {
		return nil, err
	}
	after, err := s.tree(ctx, to)
	if err != nil {
		return nil, err
	}
	return MaskedDiff(before, after), nil
}

// MaskedDiff is mo.Diff with the values of secrets masked. A secret that
// changed is still listed.

// served is nil for no document.
func (d *Document) served() *store.Served {
	if d == nil {
		return nil
	}
	return d.Served
}

func MaskedDiff(before, after *mo.Tree) []mcs.ValueChange {
	return mcs.Changes(&mcs.Document{Tree: before}, &mcs.Document{Tree: after})
}

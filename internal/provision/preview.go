package provision

import (
	"cmp"
	"context"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
	"mcprov/mo"
)

// Preview is everything that a device would get, and why. It is never recorded as a delivery.
type Preview struct {
	Device  ueid.Device     `json:"device"`
	Domain  string          `json:"domain"`
	Objects []PreviewObject `json:"objects"`
}

// PreviewObject is one managed object of a preview.
type PreviewObject struct {
	Kind      mcs.Kind   `json:"kind"`
	Template  string     `json:"template"` // the document's name
	User      string     `json:"user,omitempty"`
	Revision  int        `json:"revision"`
	MatchedBy ueid.Level `json:"matched_by"`
	// Claim is the one that won; nil for a default, a profile or a service configuration.
	Claim *RangeInfo `json:"claim,omitempty"`
	// Lost are the other claims on the device, most specific first.
	Lost []RangeInfo `json:"lost"`
	// LostDefault names the domain's default template, if a claim came before it.
	LostDefault string `json:"lost_default,omitempty"`
	// Secret is set if the document holds one, and Masked if Leaves hides it.
	Secret bool `json:"secret"`
	Masked bool `json:"masked"`

	Type   string    `json:"type"`
	Leaves []mo.Leaf `json:"leaves"`
}

// Tree returns the object as a new tree.
func (o PreviewObject) Tree() (*mo.Tree, error) {
	tree := mo.New(o.Kind.String(), o.Type)
	for _, leaf := range o.Leaves {
		if err := tree.Set(leaf.Path, leaf.Format, leaf.Value); err != nil {
			return nil, err
		}
	}
	return tree, nil
}

// PreviewRequest names a device to look at.
type PreviewRequest struct {
	Device ueid.Device
	// Kind, if set, is the only kind wanted, and it is an error if there is none.
	Kind mcs.Kind
	// Domain places a device that no claim holds. By default it is the reader's,
	// else the one that last answered the device, else the first.
	Domain string
}

// Preview returns what a device would get. Secrets are masked for technicians.
func (s *Service) Preview(ctx context.Context, who auth.Principal, req PreviewRequest) (*Preview, error) {
	sn := s.freshSnapshot(ctx, who)
	domain, err := s.previewDomain(ctx, sn, who, req)
	if err != nil {
		return nil, err
	}
	preview := &Preview{Device: req.Device, Domain: domain, Objects: []PreviewObject{}}
	for _, kind := range mcs.Kinds {
		doc, level := sn.resolve(kind, req.Device, domain)
		if doc == nil && kind == req.Kind {
			return nil, nothingFor(kind, req.Device, domain)
		}
		if doc == nil || req.Kind != 0 && kind != req.Kind {
			continue
		}
		tree := sn.objects[doc.Tree].Tree
		object := PreviewObject{Kind: kind, Template: doc.Key.Name, User: doc.Key.User, Revision: doc.Number, MatchedBy: level, Lost: []RangeInfo{}, Secret: doc.Secret}
		if object.Masked = doc.Secret && who.Role != auth.Admin; object.Masked {
			tree = mcs.MaskTree(tree)
		}
		object.Type, object.Leaves = tree.Type, append([]mo.Leaf{}, tree.Leaves()...)
		if kind.IsTemplate() && level != ueid.LevelDefault {
			for _, hit := range sn.claims.All(kind, req.Device) {
				object.Lost = append(object.Lost, rangeInfo(hit))
			}
			object.Claim, object.Lost = &object.Lost[0], object.Lost[1:]
			if fallback := sn.defaults[slot{kind, domain}]; fallback != nil && fallback != doc {
				object.LostDefault = fallback.Key.Name
			}
		}
		preview.Objects = append(preview.Objects, object)
	}
	return preview, nil
}

// The formats of a download.
const (
	FormatTNDS  = "tnds"
	FormatJSON  = "json"
	FormatWBXML = "wbxml"
	FormatXML   = "xml" // the device's copy
)

// Download returns one kind, ue-init unless named, exactly as the device would
// get it. A radio would load it, so one with a secret is refused to
// technicians, not masked.
func (s *Service) Download(ctx context.Context, who auth.Principal, req PreviewRequest, format string) (Body, error) {
	sn := s.freshSnapshot(ctx, who)
	domain, err := s.previewDomain(ctx, sn, who, req)
	if err != nil {
		return Body{}, err
	}
	kind := cmp.Or(req.Kind, mcs.UEInit)
	doc, _ := sn.resolve(kind, req.Device, domain)
	if doc == nil {
		return Body{}, nothingFor(kind, req.Device, domain)
	}
	if err := maySeeSecret(who, doc); err != nil {
		return Body{}, err
	}
	if format == FormatXML {
		return Body{Bytes: doc.AppendCopy(nil, req.Device), MediaType: kind.MediaType(), ETag: doc.CopyETag(req.Device)}, nil
	}
	if body := sn.objects[doc.Tree].In(format); body != nil {
		return *body, nil
	}
	return Body{}, Refuse(CodeInvalidRequest, "%.40q is not a format; use tnds, json, wbxml or xml", format)
}

// In returns the object in a format, or nil if that is not one of an MO's.
func (o *Object) In(format string) *Body {
	switch format {
	case FormatTNDS:
		return &o.TNDS
	case FormatJSON:
		return &o.JSON
	case FormatWBXML:
		return &o.WBXML
	}
	return nil
}

func (s *Service) previewDomain(ctx context.Context, sn *snapshot, who auth.Principal, req PreviewRequest) (string, error) {
	scope, err := sn.scope(who, req.Domain)
	if err != nil {
		return "", err
	}
	if domain, claimed := sn.claims.Domain(req.Device); claimed {
		return domain, needDomain(who, domain)
	}
	var records []store.Delivery
	if scope == "" && len(sn.domains) > 1 && s.Health().StoreError == "" {
		s.flushQueue(ctx)
		if records, err = s.recordsOf(ctx, req.Device); err != nil {
			return "", err
		}
	}
	return cmp.Or(scope, sn.lastDomain(records)), nil
}

package provision

import (
	"cmp"
	"context"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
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
		if req.Kind != 0 && kind != req.Kind {
			continue
		}
		answer := sn.AnswerIfUnblocked(kind, req.Device, domain)
		if answer.Document != nil {
			preview.Objects = append(preview.Objects, previewObject(sn, who, answer))
		} else if kind == req.Kind {
			return nil, NothingFor(answer)
		}
	}
	return preview, nil
}

func previewObject(sn *catalog.Snapshot, who auth.Principal, answer catalog.Answer) PreviewObject {
	doc := answer.Document
	object := PreviewObject{
		Kind: answer.Kind, Template: doc.Key.Name, User: doc.Key.User, Revision: doc.Number, MatchedBy: answer.Level,
		Lost: []RangeInfo{}, Secret: answer.HoldsSecret(), Masked: answer.HoldsSecret() && who.Role != auth.Admin, Leaves: []mo.Leaf{},
	}
	if tree := answer.OurTree(); tree != nil {
		if object.Masked {
			tree = mcs.MaskTree(tree)
		}
		object.Type = tree.Type
		object.Leaves = append(object.Leaves, tree.Leaves()...)
	}
	if answer.Kind.IsTemplate() && answer.Level != ueid.LevelDefault {
		for _, hit := range sn.Claims.All(answer.Kind, answer.Device) {
			object.Lost = append(object.Lost, rangeInfo(hit))
		}
		object.Claim, object.Lost = &object.Lost[0], object.Lost[1:]
		if fallback := sn.Default(answer.Kind, answer.Domain); fallback != nil && fallback != doc {
			object.LostDefault = fallback.Key.Name
		}
	}
	return object
}

// Download returns one kind, ue-init unless named, exactly as the device would
// get it. A radio would load it, so one with a secret is refused to
// technicians, not masked.
func (s *Service) Download(ctx context.Context, who auth.Principal, req PreviewRequest, format catalog.Format) (catalog.Body, error) {
	sn := s.freshSnapshot(ctx, who)
	domain, err := s.previewDomain(ctx, sn, who, req)
	if err != nil {
		return catalog.Body{}, err
	}
	answer := sn.AnswerIfUnblocked(cmp.Or(req.Kind, mcs.UEInit), req.Device, domain)
	if answer.Document == nil {
		return catalog.Body{}, NothingFor(answer)
	}
	if err := maySeeSecret(who, answer); err != nil {
		return catalog.Body{}, err
	}
	if body, ok := answer.Body(format, nil); ok {
		return body, nil
	}
	if format.IsMO() {
		return catalog.Body{}, NeedMO(answer.Kind)
	}
	return catalog.Body{}, Refuse(CodeInvalidRequest, "%.40q is not a format; use tnds, json, wbxml or xml", format)
}

func (s *Service) previewDomain(ctx context.Context, sn *catalog.Snapshot, who auth.Principal, req PreviewRequest) (string, error) {
	scope, err := scopeOf(sn, who, req.Domain)
	if err != nil {
		return "", err
	}
	if domain, claimed := sn.PlacedIn(req.Device); claimed {
		return domain, needDomain(who, domain)
	}
	var records ledger.Records
	if scope == "" && len(sn.Domains) > 1 && s.Health().StoreError == "" {
		if records, err = s.ledger.Of(ctx, req.Device); err != nil {
			return "", err
		}
	}
	return cmp.Or(scope, records.LastDomain(sn)), nil
}

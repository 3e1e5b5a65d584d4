package provision

import (
	"cmp"
	"context"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/ueid"
	"mcprov/mo"
)

// Preview is everything that a device would get, and why. It is never recorded as a delivery.
type Preview struct {
	Device ueid.Device `json:"device"`
	Name   string      `json:"name,omitempty"` // the call sign in its record
	Domain string      `json:"domain"`
	// Findings lacks those about its requests if the store does not answer in time.
	Findings []Finding       `json:"findings"`
	Objects  []PreviewObject `json:"objects"`
}

// PreviewObject is one managed object of a preview.
type PreviewObject struct {
	Kind      mcs.Kind   `json:"kind"`
	Template  string     `json:"template"` // the document's name
	User      string     `json:"user,omitempty"`
	Revision  int        `json:"revision"`
	MatchedBy ueid.Level `json:"matched_by"`
	// Rollout is set if the template is in one. Revision is then that of the radio's side.
	Rollout *RolloutSide `json:"rollout,omitempty"`
	// Claim is the one that won; nil for a default, a profile or a service configuration.
	Claim *RangeInfo `json:"claim,omitempty"`
	// Lost are the other claims on the device, most specific first.
	Lost []RangeInfo `json:"lost"`
	// LostDefault names the domain's default template, if a claim came before it.
	LostDefault string `json:"lost_default,omitempty"`
	// Secret is set if the document holds one, and Masked if Leaves hides it.
	Secret bool `json:"secret"`
	Masked bool `json:"masked"`

	// Own are the radio's own values that replace one of the template's. Leaves has them already.
	Own []OwnValue `json:"own_values,omitempty"`

	Type   string    `json:"type"`
	Leaves []mo.Leaf `json:"leaves"`
}

// OwnValue is one of a radio's own values beside the template's. Secrets are masked for all.
type OwnValue struct {
	Path     string `json:"path"`
	Value    string `json:"value"`
	Replaces string `json:"replaces"`
	XMLOnly  bool   `json:"xml_only,omitempty"`
}

func ownValuesIn(sn *catalog.Snapshot, answer catalog.Answer) (values []OwnValue) {
	if answer.Radio == nil {
		return nil
	}
	for key, value := range answer.Radio.Values.All() {
		kind, path := catalog.SplitOwnKey(key)
		if kind != answer.Kind {
			continue
		}
		if slot, used := sn.Slots(answer.Document)[path]; used {
			values = append(values, OwnValue{Path: path, Value: slot.Mask(value), Replaces: slot.Mask(slot.Text), XMLOnly: slot.XMLOnly})
		}
	}
	return values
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
	if record := sn.Radio(req.Device); record != nil {
		preview.Name = record.Name
	}
	preview.Findings = s.previewFindings(ctx, sn, who, req.Device, domain)
	return preview, nil
}

// previewWait is how long a preview waits for the store. It is needed most when things are down.
const previewWait = time.Second

func (s *Service) previewFindings(ctx context.Context, sn *catalog.Snapshot, who auth.Principal, device ueid.Device, domain string) []Finding {
	if s.Health().StoreError == "" {
		ctx, cancel := context.WithTimeout(ctx, previewWait)
		defer cancel()
		// A flush cannot be given up, so it is left to finish by itself.
		all := make(chan []Finding, 1)
		go func() { all <- s.storedFindings(ctx, sn, who, device, domain) }()
		select {
		case findings := <-all:
			if findings != nil {
				return findings
			}
		case <-ctx.Done():
		}
	}
	return configurationFindings(sn, device, domain, past{}, nil)
}

// storedFindings returns nil if the store fails, or if the device's past is another domain's.
func (s *Service) storedFindings(ctx context.Context, sn *catalog.Snapshot, who auth.Principal, device ueid.Device, domain string) []Finding {
	p, err := s.pastOf(ctx, device)
	if err != nil || !reaches(who, sn.DomainOf(device, p.LastDomain(sn))) {
		return nil
	}
	findings, err := s.findings(ctx, sn, who, device, domain, p)
	if err != nil {
		return nil
	}
	return findings
}

func previewObject(sn *catalog.Snapshot, who auth.Principal, answer catalog.Answer) PreviewObject {
	doc := answer.Document
	object := PreviewObject{
		Kind: answer.Kind, Template: doc.Key.Name, User: doc.Key.User, Revision: doc.Number, MatchedBy: answer.Level,
		Lost: []RangeInfo{}, Secret: answer.HoldsSecret(), Masked: answer.HoldsSecret() && who.Role != auth.Admin, Leaves: []mo.Leaf{},
		Own: ownValuesIn(sn, answer), Rollout: sideOf(sn, answer),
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
		if fallback := sn.Default(answer.Kind, answer.Domain); fallback != nil && fallback.Key != doc.Key {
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

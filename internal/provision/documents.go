package provision

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/remedy"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// RevisionInfo describes one saved state of a document.
type RevisionInfo struct {
	Ref
	Revision int       `json:"revision"`
	ETag     string    `json:"etag"`
	At       time.Time `json:"at"`
	Actor    string    `json:"actor"`
	Note     string    `json:"note,omitempty"`
	Title    string    `json:"title,omitempty"`
	Owner    string    `json:"owner"`
	Default  bool      `json:"default"`
	// Preselected marks a user's pre-selected profile.
	Preselected bool `json:"preselected"`
	Secret      bool `json:"secret"`
	// Current is false for an earlier revision, and for the last of a removed document.
	Current bool `json:"current"`
	// Rollout is the one that it was saved for. OnlyTried is set unless that made it current.
	Rollout   int  `json:"rollout,omitempty"`
	OnlyTried bool `json:"only_tried,omitempty"`
	// OpenRollout, unless 0, is the one that the template is in. Until that ends it cannot be saved.
	OpenRollout int `json:"open_rollout,omitempty"`
}

// IsBeingTried reports whether an open rollout serves the revision to some radios.
func (r RevisionInfo) IsBeingTried() bool { return r.OnlyTried && r.Rollout == r.OpenRollout }

// DocumentInfo describes a current document.
type DocumentInfo struct {
	RevisionInfo
	Ranges     int `json:"ranges"`
	Registered int `json:"registered_ranges"`
	// Alias is the first alias of a profile's user, such as a call sign.
	Alias string `json:"alias,omitempty"`
}

func revisionInfo(sn *catalog.Snapshot, r store.Revision) RevisionInfo {
	current := sn.Document(r.Key)
	info := RevisionInfo{
		Ref: RefOf(r.Key), Revision: r.Number, ETag: catalog.RevisionTag(r), At: r.At, Actor: r.Actor, Note: r.Note, Title: mcs.MaskValue("", r.Title),
		Owner: r.Owner, Default: r.Default, Preselected: r.Preselected, Secret: r.Secret, Current: current != nil && current.Number == r.Number,
	}
	if rollout := sn.RolloutOf(r.Key); rollout != nil {
		info.OpenRollout = rollout.Number
	}
	if rollout := sn.RolloutThatTried(r.Key, r.Number); rollout != nil {
		info.Rollout, info.OnlyTried = rollout.Number, rollout.State != store.RolloutFinished
	}
	return info
}

func documentInfo(sn *catalog.Snapshot, doc *catalog.Document) DocumentInfo {
	return DocumentInfo{RevisionInfo: revisionInfo(sn, doc.Revision), Ranges: sn.Claims.Of(doc.Key).Len(), Registered: sn.Claims.Registered(doc.Key), Alias: aliasOf(doc)}
}

func aliasOf(doc *catalog.Document) string {
	if !doc.Key.Kind.IsProfile() {
		return ""
	}
	return mcs.UserAlias(doc.Copy)
}

// DocumentFilter chooses current documents. A zero field chooses all.
type DocumentFilter struct {
	Kinds  []mcs.Kind
	Domain string
	User   string // the profiles of this user
	// Search has words, each of which must be part of the user, the user's alias, the title or a template's name, in any case.
	Search string
}

func (f DocumentFilter) finds(doc *catalog.Document) bool {
	if f.Search == "" {
		return true
	}
	text := strings.ToLower(cmp.Or(doc.Key.User, doc.Key.Name) + "\n" + aliasOf(doc) + "\n" + mcs.MaskValue("", doc.Title))
	for word := range strings.FieldsSeq(strings.ToLower(f.Search)) {
		if !strings.Contains(text, word) {
			return false
		}
	}
	return true
}

// Documents lists current documents by kind, user, domain and name.
func (s *Service) Documents(ctx context.Context, who auth.Principal, filter DocumentFilter, page PageRequest) (Page[DocumentInfo], error) {
	sn := s.freshSnapshot(ctx, who)
	var after store.Key
	scope, err := scopeOf(sn, who, filter.Domain)
	if err = errors.Join(err, page.position(&after)); err != nil {
		return Page[DocumentInfo]{}, err
	}
	list := func(yield func(*catalog.Document) bool) {
		for _, kind := range mcs.Kinds {
			if filter.Kinds != nil && !slices.Contains(filter.Kinds, kind) {
				continue
			}
			start := store.Key{Kind: kind, User: filter.User}
			if after.Compare(start) > 0 {
				start = after
			}
			for doc := range sn.From(start) {
				otherUser := filter.User != "" && doc.Key.User != filter.User
				if doc.Key.Kind != kind || otherUser {
					break
				}
				if doc.Key != after && inScope(scope, doc.Key.Domain) && filter.finds(doc) && !yield(doc) {
					return
				}
			}
		}
	}
	show := func(doc *catalog.Document) DocumentInfo { return documentInfo(sn, doc) }
	return paged(list, page, show, func(doc *catalog.Document) store.Key { return doc.Key }), nil
}

// Original is a document's text as it was saved.
type Original struct {
	RevisionInfo
	Text []byte
	// Masked is set when secrets in Text were replaced, as for all but administrators.
	Masked bool
}

// Original returns a revision's text. Revision 0 is the current one; the others
// can be read after the document is removed.
func (s *Service) Original(ctx context.Context, who auth.Principal, ref Ref, revision int) (*Original, error) {
	sn := s.freshSnapshot(ctx, who)
	var key store.Key
	if revision == 0 {
		doc, err := findOne(sn, who, ref)
		if err != nil {
			return nil, err
		}
		key, revision = doc.Key, doc.Number
	} else {
		var err error
		if key, err = s.findEver(ctx, sn, who, ref); err != nil {
			return nil, err
		}
	}
	r, err := s.revision(ctx, key, revision)
	if err != nil {
		return nil, err
	}
	original := &Original{RevisionInfo: revisionInfo(sn, r), Text: r.Text}
	if who.Role != auth.Admin {
		original.Text = mcs.MaskText(r.Text)
		original.Masked = r.Secret
	}
	return original, nil
}

// WithRanges returns a template as one master whose UE-id element holds its
// registered ranges too.
func (s *Service) WithRanges(ctx context.Context, who auth.Principal, ref Ref) (*Original, error) {
	original, err := s.Original(ctx, who, ref, 0)
	if err != nil {
		return nil, err
	}
	claims := s.catalog.Current().Claims.Of(original.Key())
	var ranges []ueid.Range
	for claim := range claims.All() {
		if _, stated := claims.Get(store.Claim{Range: claim.Range, Source: store.FromTemplate}); !stated {
			ranges = append(ranges, claim.Range)
		}
	}
	if len(ranges) == 0 {
		return original, nil
	}
	if original.Default {
		return nil, Refuse(CodeConflict, "%s is the default, and would stop being so with a UE-id element", original.Ref).with(remedy.ExportRanges)
	}
	original.Text, err = mcs.WithRanges(original.Text, ranges)
	return original, err
}

func (s *Service) revision(ctx context.Context, key store.Key, number int) (store.Revision, error) {
	r, err := s.store.Revision(ctx, key, number)
	if errors.Is(err, store.ErrNotFound) {
		return r, Refuse(CodeNotFound, "%s has no revision %d; its history shows those it has", key, number)
	}
	return r, err
}

// findEver returns the one document that a name stands for, even if it was removed.
func (s *Service) findEver(ctx context.Context, sn *catalog.Snapshot, who auth.Principal, ref Ref) (store.Key, error) {
	keys, err := findKeys(sn, who, ref)
	if err != nil && AsError(err).Code == CodeNotFound {
		var possible []store.Key
		if possible, err = candidates(sn, who, ref); err != nil {
			return store.Key{}, err
		}
		for _, key := range possible {
			revisions, err := s.store.Revisions(ctx, key, 0, 1)
			if err != nil {
				return key, err
			}
			if len(revisions) > 0 {
				keys = append(keys, key)
			}
		}
		keys, err = ofOneDomain(ref, keys)
	}
	if err != nil {
		return store.Key{}, err
	}
	return onlyOne(ref, keys)
}

package provision

import (
	"context"
	"slices"
	"strings"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/ueid"
)

// Subscriber is someone who is told of changes, long after they showed their credential.
type Subscriber struct {
	Who auth.Principal
	// Radio is the one that the subscription concerns, or zero. It is the
	// subscriber's own word, so it opens nothing.
	Radio ueid.Device
}

// Tagged is a document as a subscriber's GET would find it.
type Tagged struct {
	Path string `json:"path"` // below the XCAP root
	Tag  string `json:"tag"`  // its entity tag, without the quotes
}

// Tags returns, once each, the documents that some entries name and that the
// subscriber may read. It leaves out what is missing or forbidden (RFC 5875 4.7).
// An error means that the subscriber may not follow these entries, or no longer.
func (s *Service) Tags(ctx context.Context, sub Subscriber, entries []Entry) ([]Tagged, error) {
	sn := s.catalog.Current()
	who, err := sub.inForce(sn)
	if err != nil {
		return nil, err
	}
	var tags []Tagged
	var mayFollow bool
	for _, entry := range entries {
		for _, member := range entry.members(sn, who, sub.Radio) {
			found, err := s.Fetch(ctx, who, member.at)
			if err != nil {
				// What is only missing may appear.
				mayFollow = mayFollow || AsError(err).Code == CodeNotFound
				continue
			}
			mayFollow = true
			listed := slices.ContainsFunc(tags, func(t Tagged) bool { return t.Path == member.path })
			if found.Document != nil && !listed {
				tags = append(tags, Tagged{Path: member.path, Tag: strings.Trim(found.Tag(), `"`)})
			}
		}
	}
	if !mayFollow {
		return nil, Refuse(CodeForbidden, "the list names nothing that this subscriber may read; check its URIs, and the token's identity and scopes")
	}
	return tags, nil
}

// inForce returns the subscriber's rights in a snapshot. A refusal ends the
// subscription, whatever its entries.
func (sub Subscriber) inForce(sn *catalog.Snapshot) (auth.Principal, error) {
	// Staff and MC servers follow radios without being one.
	if !onlyLooks(sub.Who) {
		if err := needUnblocked(sn, sub.Radio, sub.Who.Device); err != nil {
			return auth.Principal{}, err
		}
	}
	if sub.Who.Token == [32]byte{} {
		return sub.Who, nil
	}
	if err := needTokenInForce(sn, sub.Who, CodeForbidden); err != nil {
		return auth.Principal{}, err
	}
	token, _ := sn.TokenByHash(sub.Who.Token)
	return auth.Holder(token), nil
}

// AssertedServer returns the MC server that has one of the identities which a SIP
// peer vouches for. The tokens with the role server are the list of such servers.
func (s *Service) AssertedServer(identities []string) (auth.Principal, bool) {
	at := time.Now()
	for _, token := range s.catalog.Current().Tokens() {
		listed := auth.Role(token.Role) == auth.Server && token.Identity != "" && slices.Contains(identities, token.Identity)
		if listed && !token.Expired(at) {
			s.NoteTokenUse(token.Hash, at)
			return auth.Holder(token), true
		}
	}
	return auth.Principal{}, false
}

// Users returns those whose profiles bear on the subscriber's Tags: the owners of
// the profiles named, and the subscriber, whose own profiles settle their domain.
func (sub Subscriber) Users(entries []Entry) []string {
	users := []string{sub.Who.Identity}
	for _, entry := range entries {
		if entry.at.Kind.IsProfile() {
			users = append(users, entry.at.XUI, sub.Who.IdentityFor(entry.at.Kind))
		}
	}
	slices.Sort(users)
	return slices.DeleteFunc(slices.Compact(users), func(user string) bool { return user == "" })
}

// Concerned says whose Tags an update may have changed: everyone's, or only
// those of the subscribers that have one of these among their Users. It must know
// of each part of a snapshot that Tags depends on.
func Concerned(update catalog.Update) (users []string, everyone bool) {
	if update.Reloaded || update.Claims || update.Radios || update.Tokens {
		return nil, true
	}
	for key := range update.Documents {
		if !key.Kind.IsProfile() {
			return nil, true
		}
		users = append(users, key.User)
	}
	return users, false
}

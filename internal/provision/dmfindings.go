package provision

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"mcprov/internal/auth"
	"mcprov/internal/ledger"
	"mcprov/internal/store"
	"mcprov/internal/syncml"
)

// dmFindings returns what a device's DM sessions have found.
func (s *Service) dmFindings(ctx context.Context, who auth.Principal, records ledger.Records, state store.DMState) ([]Finding, error) {
	var findings []Finding
	if slices.ContainsFunc(state.Objects, store.DMObject.RejectedServer) {
		findings = append(findings, Finding{Code: FindingServerPassword,
			Message: "The radio rejected the server's credentials, so the server's password or ID in its DM account is wrong. Load the account into it again."})
	}
	for _, object := range state.Objects {
		at := slices.IndexFunc(records, func(d store.Delivery) bool { return d.Channel == store.ChannelDM && d.Kind == object.Kind })
		if at < 0 {
			continue
		}
		sent := records[at].Served.OrNil()
		// What another domain sent it is not this reader's to see.
		if len(object.Findings) == 0 || (sent != nil && !reaches(who, sent.Key.Domain)) {
			continue
		}
		ofObject, err := s.nodeFindings(ctx, object.Findings, sent)
		if err != nil {
			return nil, err
		}
		findings = append(findings, ofObject...)
	}
	if findings == nil && records.FailedByDM() {
		findings = append(findings, Finding{Code: FindingDMFailed,
			Message: "Its last DM session has not come to its end, so it may hold only a part of its configuration. Wake it for another; if that fails too, see the server's log."})
	}
	return findings, nil
}

// nodeFindings words the findings of one object, and names the leaves that they cost.
func (s *Service) nodeFindings(ctx context.Context, stored []store.DMFinding, sent *store.Served) ([]Finding, error) {
	tree, err := s.catalog.Tree(ctx, sent)
	if err != nil {
		return nil, err
	}
	var paths []string
	if tree != nil {
		for _, leaf := range tree.Leaves() {
			paths = append(paths, leaf.Path)
		}
	}
	findings := make([]Finding, len(stored))
	for i, f := range stored {
		findings[i] = Finding{Code: string(f.Code), Message: dmFindingMessage(f)}
		if f.Surplus || (f.Code != store.DMRefused && f.Code != store.DMUnconfirmed) {
			continue
		}
		for _, path := range paths {
			if f.Path == "" || path == f.Path || strings.HasPrefix(path, f.Path+"/") {
				findings[i].Leaves = append(findings[i].Leaves, sent.Key.Kind.String()+":"+path)
			}
		}
	}
	return findings, nil
}

func dmFindingMessage(f store.DMFinding) string {
	action := "take"
	if f.Surplus {
		action = "delete"
	}
	switch f.Code {
	case store.DMRefused:
		return fmt.Sprintf("The radio would not %s %s: status %d, %s.", action, f.Node, f.Status, syncml.StatusText(f.Status))
	case store.DMUnconfirmed:
		return fmt.Sprintf("The radio was told to %s %s, and has not shown that it did.", action, f.Node)
	case store.DMUnread:
		return fmt.Sprintf("The radio gave no usable list of the nodes below %s, so it may hold more than it should.", f.Node)
	case store.DMWrongType:
		return fmt.Sprintf("The radio has %s with the wrong type, %q. The server deletes no node to mend that; remove it on the radio.", f.Node, f.Held)
	case store.DMNormalised:
		return fmt.Sprintf("The radio confirmed %s, and holds %q instead. Give the value in the radio's spelling.", f.Node, f.Held)
	case store.DMKept:
		return fmt.Sprintf("%s is no longer part of the configuration, but was not deleted: the radio refuses a node that may be its replacement.", f.Node)
	}
	return f.Node
}

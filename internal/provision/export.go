package provision

import (
	"bytes"
	"context"
	"fmt"
	"path"
	"strings"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/fleetdir"
	"mcprov/internal/mcs"
	"mcprov/internal/rangefile"
	"mcprov/internal/store"
)

// RangesFile is the name of a fleet's registered ranges in an exported folder.
const RangesFile = "ranges.csv"

// Export calls write with each file of a folder that Apply takes as no change:
// every current document, the registered ranges and the radios' records, all as of one moment.
func (s *Service) Export(ctx context.Context, who auth.Principal, domain string, write func(name string, content []byte) error) error {
	if err := NeedAdmin(who); err != nil {
		return err
	}
	sn := s.freshSnapshot(ctx, who)
	scope, err := scopeOf(sn, who, domain)
	if err != nil {
		return err
	}
	for doc := range sn.OfKinds(mcs.Kinds...) {
		if !inScope(scope, doc.Key.Domain) {
			continue
		}
		r, err := s.store.Revision(ctx, doc.Key, doc.Number)
		if err != nil {
			return err
		}
		if err := write(exportPath(sn, doc.Key), r.Text); err != nil {
			return err
		}
	}
	rows, err := registeredRows(sn, who, RangeFilter{Domain: domain})
	if err != nil {
		return err
	}
	var table bytes.Buffer
	if err := rangefile.WriteCSV(&table, rows); err != nil {
		return err
	}
	if err := write(RangesFile, table.Bytes()); err != nil {
		return err
	}
	var records bytes.Buffer
	if err := rangefile.WriteRadiosCSV(&records, exportedRadios(sn, scope, nil)); err != nil {
		return err
	}
	return write(fleetdir.RadiosFile, records.Bytes())
}

// exportPath is [domain/]kind/[user/]name.
func exportPath(sn *catalog.Snapshot, key store.Key) string {
	var domain string
	if len(sn.Domains) > 1 || key.Domain != sn.Domains[0] {
		domain = key.Domain
	}
	return path.Join(domain, key.Kind.String(), folderName(key.User), key.Name)
}

// folderName returns a name for a user's folder that every file system takes,
// and that differs for different users even where case does not count.
func folderName(user string) string {
	const longest = 100
	var name strings.Builder
	for i, b := range []byte(user) {
		innerDot := b == '.' && i > 0 && i < len(user)-1
		if innerDot || strings.IndexByte("abcdefghijklmnopqrstuvwxyz0123456789@+-_", b) >= 0 {
			name.WriteByte(b)
		} else {
			fmt.Fprintf(&name, "%%%02X", b)
		}
	}
	if name.Len() > longest {
		return name.String()[:longest] + "~" + store.HashOf([]byte(user)).String()
	}
	return name.String()
}

package provision

import (
	"cmp"
	"strings"

	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
)

// An organisation's folder in the global tree is its domain, or a name of its own
// choosing (TS 24.484 8.4.2.9). Such a name lasts while a service configuration has it.

// folderDomain returns the domain that a folder stands for, or "" if it is nobody's.
func folderDomain(sn *catalog.Snapshot, folder string) string {
	if domain := strings.ToLower(folder); folder == "" || sn.Serves(domain) {
		return domain
	}
	for _, domain := range sn.Domains {
		for _, kind := range mcs.ServiceKinds {
			if doc := sn.ServiceConfig(kind, domain); doc != nil && strings.EqualFold(doc.Folder, folder) {
				return domain
			}
		}
	}
	return ""
}

// folderDomain is "" for a location without a folder. A folder that is nobody's
// stands for a domain of that name, which holds nothing.
func (at Location) folderDomain(sn *catalog.Snapshot) string {
	return cmp.Or(folderDomain(sn, at.Folder), strings.ToLower(at.Folder))
}

// inFolder makes a Put that of a service configuration in a folder which is no domain.
// The document's own domain takes a folder that is nobody's yet.
func (p *Put) inFolder(sn *catalog.Snapshot, folder string) error {
	if len(folder) > maxNameLength || !isPlainText(folder) || strings.ContainsAny(folder, `/\`) || strings.Trim(folder, ". ") == "" {
		return Refuse(CodeNotFound, "there is no folder %.140q, and none can have that name; use up to %d bytes, with no slash and no control character", folder, maxNameLength)
	}
	p.Domain, p.orgFolder = folderDomain(sn, folder), folder
	return nil
}

// folderFor returns the folder of a document's next revision. It keeps the one that it has,
// unless it is put into another. A rollback of a removal brings back the last one, if that is free.
func (d *draft) folderFor(p Put, last store.Revision) string {
	owner := folderDomain(d.base, last.Folder)
	isCurrent, isRollback := d.base.Document(last.Key) != nil, p.note != ""
	if isCurrent || (isRollback && (owner == "" || owner == last.Key.Domain)) {
		return cmp.Or(p.orgFolder, last.Folder)
	}
	return p.orgFolder
}

// staysInFolder reports whether a Put leaves a document in the folder that it has.
func (p *Put) staysInFolder(old *catalog.Document) bool {
	return p.orgFolder == "" || strings.EqualFold(p.orgFolder, old.Folder)
}

package mcs

import (
	"slices"
	"strconv"

	"mcprov/internal/schema"
)

// category says whom a kind's documents are for.
type category uint8

const (
	templateCategory category = iota + 1 // masters that claim devices
	profileCategory                      // a user's, by index
	serviceCategory                      // one for all the users of a domain
)

// descriptor is all that sets one kind apart. It stands beside the kind's table.
type descriptor struct {
	name     string // in commands, routes and folders
	title    string // in the specification
	category category
	service  *Service // nil if every service shares the kind

	auid, mediaType string // of its XCAP application usage (RFC 4825 5)
	moType          string // empty if it has no managed object; its rows' MO paths then go unused

	// editions holds the published table, which gives the kind its root and its namespace, then any draft.
	editions []*schema.Table
	// edition picks a document's table. Without it, the root's name does.
	edition func(root *schema.Node) *schema.Table

	// For a template:
	ueID                string   // the element that holds its claims
	defaultNames        []string // what clients call the default, besides sharedDefaultNames
	namesDefaultProfile bool

	// For a profile:
	wrongNamePhrase string // for a name that does not fit its index, if the specification has one

	// For a service configuration:
	documentName string
}

// sharedDefaultNames stand for the default template under any kind's AUID.
var sharedDefaultNames = []string{"DEFAULT-MCPTT-INITIAL-UE.xml", "DEFAULT-MCPTT-UE.xml", "mcptt-ue-configuration.xml"}

// noKind describes a Kind that is not Valid: it has no name, category or service.
var noKind = descriptor{editions: []*schema.Table{{}}}

func (k Kind) descriptor() *descriptor {
	if !k.Valid() {
		return &noKind
	}
	return descriptors[k]
}

func (k Kind) String() string { return k.descriptor().name }

// Title is the kind's name in the specification.
func (k Kind) Title() string { return k.descriptor().title }

// Service is the service that the kind belongs to, or nil if all share it.
func (k Kind) Service() *Service { return k.descriptor().service }

// AUID is the kind's XCAP application unique ID.
func (k Kind) AUID() string { return k.descriptor().auid }

// Root is the local name of the root element.
func (k Kind) Root() string { return k.descriptor().editions[0].Root.Name }

// Namespace is the kind's XML namespace.
func (k Kind) Namespace() string { return k.descriptor().editions[0].Namespace }

// MediaType is the media type of the kind's documents.
func (k Kind) MediaType() string { return k.descriptor().mediaType }

// MOType is the identifier of the kind's managed object, or "" if it has none.
func (k Kind) MOType() string { return k.descriptor().moType }

// HasMO reports whether the kind has a managed object. If not, its documents' trees are empty.
func (k Kind) HasMO() bool { return k.MOType() != "" }

// IsTemplate reports whether documents of the kind are masters that claim devices.
func (k Kind) IsTemplate() bool { return k.descriptor().category == templateCategory }

// IsProfile reports whether documents of the kind belong to a user.
func (k Kind) IsProfile() bool { return k.descriptor().category == profileCategory }

// IsService reports whether a domain has one document of the kind, for all its users.
func (k Kind) IsService() bool { return k.descriptor().category == serviceCategory }

// NamesDefaultProfile reports whether documents of the kind may name a default user profile.
func (k Kind) NamesDefaultProfile() bool { return k.descriptor().namesDefaultProfile }

// DocumentName is the name of the profile with an index, or of the service
// configuration, whatever the index. It is empty for a kind of template.
func (k Kind) DocumentName(index int) string {
	if k.IsProfile() {
		return k.Root() + "-" + strconv.Itoa(index) + ".xml"
	}
	return k.descriptor().documentName
}

// IsDefaultName reports whether a document name stands for the kind's default template.
func (k Kind) IsDefaultName(name string) bool {
	return slices.Contains(sharedDefaultNames, name) || slices.Contains(k.descriptor().defaultNames, name)
}

// WrongNamePhrase is the phrase for a profile that is put under a name which does not fit its index, or "" if the specification has none.
func (k Kind) WrongNamePhrase() string { return k.descriptor().wrongNamePhrase }

package mcs

import (
	"slices"

	"mcprov/internal/schema"
)

// The entries and lists that user profiles are made of.

var (
	// profileURI never refuses: no constraint covers these, and xs:anyURI allows nearly anything.
	profileURI = absoluteURI.Tolerant()
	hexBinary  = schema.Pattern(`([0-9A-Fa-f]{2})*`, "pairs of hex digits")
	entryInfo  = schema.Enum("UseCurrentlySelectedGroup", "DedicatedGroup", "UsePreConfigured", "LocallyDetermined")

	repeated = schema.Warn("repeated-element")
	wanted   = schema.Warn("missing-element")
)

// entryLeaves names the leaves that an entry gives. The zero value gives none.
type entryLeaves struct {
	uri, help   string
	name, usage bool // DisplayName and Usage
	mayBeEmpty  bool
}

// entry returns an element of the schemas' EntryType, with any extensions that have nodes.
func entry(name string, occurs schema.Occurs, node string, leaves entryLeaves, extensions ...row) row {
	uri := value("uri-entry", once, profileURI, leaves.uri, leaves.help)
	if leaves.mayBeEmpty {
		uri.Type = profileURI.OrEmpty()
	}
	display := row{Name: "display-name", Occurs: optional, Attrs: rows{schema.Lang}, AnyAttr: true, Type: schema.String, Help: "Name to show"}
	if leaves.name {
		display.MO = "DisplayName"
	} else if leaves.mayBeEmpty {
		display.Offer = schema.OfferNever // a server's address needs no name
	}
	usage := value("entry-info", optional, entryInfo, "", "Whether to use this entry, or what the user has selected")
	if leaves.usage {
		usage.MO = "Usage"
	} else {
		usage.Offer = schema.OfferNever
	}
	return row{Name: name, Occurs: occurs, MO: node, Attrs: rows{usage, indexAttr}, AnyAttr: true,
		Rows: rows{uri, display, mappedExt(optional, extensions...), foreign}}
}

// target returns the one entry that says where an emergency call or alert goes.
func target(occurs schema.Occurs, leaf, help string) row {
	return entry("entry", occurs, "Entry", entryLeaves{uri: leaf, help: help, name: true, usage: true})
}

// mixed returns an element whose children come in any order and, by the schemas, in any number.
// Of one that the prose allows once, the MO has the first.
func mixed(name string, occurs schema.Occurs, node, help string, children ...row) row {
	children = slices.Clone(children)
	for i := range children {
		children[i].Repeated = repeated
	}
	if !slices.ContainsFunc(children, func(r row) bool { return r.Name == schema.AnyExt }) {
		children = append(children, anyExts)
	}
	return row{Name: name, Occurs: occurs, MO: node, Help: help, Attrs: indexed, AnyAttr: true, Rows: rows{anyOrder(append(children, foreign)...)}}
}

// entryList returns an element of the schemas' ListEntryType, without a node of its own.
func entryList(name string, occurs schema.Occurs, help string, member row) row {
	r := mixed(name, occurs, "", help, member)
	r.Attrs = rows{schema.Lang, indexAttr}
	return offered(schema.OfferOnce, r)
}

// namedList returns a list whose entries each give a URI and a DisplayName. Several make one list.
func namedList(name, node, leaf, help string, extensions ...row) row {
	r := entryList(name, many, help, entry("entry", many, "<x>/Entry", entryLeaves{uri: leaf, help: help, name: true}, extensions...))
	r.MO = node
	return r
}

// serverList returns an element that is one entry in the published schemas, and
// a list of entries in earlier releases. An empty URI stands for the server of
// the initial configuration.
func serverList(name string, occurs schema.Occurs, node, leaf, help string) row {
	leaves := entryLeaves{uri: leaf, help: help, mayBeEmpty: true}
	listed := withdrawn(entry("entry", many, node, leaves))
	listed.Rows[0].Occurs = optional

	leaves.uri = node + "/" + leaf
	r := entry(name, occurs, "", leaves)
	r.Rows[0].Occurs = optional
	r.Rows[0] = row{Form: schema.OneOf, Missing: wanted, Rows: rows{r.Rows[0], listed}}
	return r
}

func proSeUser(name string, occurs schema.Occurs, node string) row {
	r := block(name, occurs, node, "",
		value("DiscoveryGroupID", optional, discoveryGroupID, "DiscoveryGroupID", "ProSe discovery group in which to find the user"),
		value("User-Info-ID", once, userInfoID, "UserInfoID", "The user's ProSe identity"),
	)
	r.Attrs = indexed
	return r
}

// oneOf returns an element that holds one of its children, or extensions alone, or nothing.
func oneOf(name string, occurs schema.Occurs, node, help string, children ...row) row {
	return row{Name: name, Occurs: occurs, MO: node, Help: help, AnyAttr: true,
		Rows: rows{{Form: schema.OneOf, Occurs: optional, Rows: extensible(children...)}}}
}

// desired makes an element's absence a warning: the prose requires it, and the schemas do not.
func desired(r row) row {
	r.Occurs, r.Missing = once, wanted
	return r
}

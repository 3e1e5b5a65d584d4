package mcs

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Kind is one of the document types of TS 24.484. Its number is part of the
// stored format: add new kinds at the end.
type Kind uint8

// The kinds. The zero Kind is none of them.
const (
	UEInit Kind = iota + 1
	MCPTTUE
	MCVideoUE
	MCPTTProfile
	MCVideoProfile
	MCPTTService
	MCVideoService

	endOfKinds // stays last
)

// PerKind holds one value for each kind. Any valid Kind indexes it.
type PerKind[T any] [endOfKinds]T

// Kinds lists every kind; the others list those of one category.
var (
	Kinds        = kindsWhere(Kind.Valid)
	UEKinds      = kindsWhere(Kind.IsTemplate)
	ProfileKinds = kindsWhere(Kind.IsProfile)
	ServiceKinds = kindsWhere(Kind.IsService)
)

func kindsWhere(keep func(Kind) bool) []Kind {
	var kinds []Kind
	for k := range endOfKinds {
		if keep(k) {
			kinds = append(kinds, k)
		}
	}
	return slices.Clip(kinds)
}

// Names lists kinds for a message: "a, b and c".
func Names(kinds []Kind) string {
	names := make([]string, len(kinds))
	for i, k := range kinds {
		names[i] = k.String()
	}
	if len(names) < 2 {
		return strings.Join(names, "")
	}
	last := len(names) - 1
	return strings.Join(names[:last], ", ") + " and " + names[last]
}

// Valid reports whether k is one of Kinds.
func (k Kind) Valid() bool { return k > 0 && k < endOfKinds }

// HasMO reports whether TS 24.483 defines a managed object for the kind.
func (k Kind) HasMO() bool { return k.MOType() != "" }

// NamesDefaultProfile reports whether documents of the kind may name a default user profile.
func (k Kind) NamesDefaultProfile() bool { return k == UEInit }

// DocumentName is the name of the profile with an index, or of the service
// configuration, whatever the index. It is empty for a kind of template.
func (k Kind) DocumentName(index int) string {
	switch {
	case k.IsProfile():
		return k.Root() + "-" + strconv.Itoa(index) + ".xml"
	case k == MCVideoService:
		return "mcvideo-service-config.xml"
	case k.IsService():
		return "service-config.xml"
	}
	return ""
}

// IsDefaultName reports whether a document name stands for the kind's default template.
func (k Kind) IsDefaultName(name string) bool {
	return name == "DEFAULT-MCPTT-INITIAL-UE.xml" || name == "DEFAULT-MCPTT-UE.xml" || name == "mcptt-ue-configuration.xml" ||
		(name == "mcvideo-ue-configuration.xml" && k == MCVideoUE)
}

// usage is what a kind's XCAP application usage (RFC 4825 5) and its MO call it.
type usage struct {
	name, title, auid, root, namespace, mediaType, moType string
}

func newUsage(name, title, auid, root, namespace, media, mo string) usage {
	return usage{
		name: name, title: title, root: root,
		auid:      "org.3gpp." + auid,
		namespace: "urn:3gpp:" + namespace + ":1.0",
		mediaType: "application/vnd.3gpp." + media + "+xml",
		moType:    "urn:oma:mo:ext-3gpp-" + mo + ":1.0",
	}
}

var usages = [...]usage{
	UEInit: newUsage("ue-init", "UE initial configuration", "mcptt.ue-init-config",
		"mcptt-UE-initial-configuration", "mcptt:mcpttUEinitConfig", "mcptt-ue-init-config", "MCPTT-UE-initial-configuration"),
	MCPTTUE: newUsage("mcptt-ue", "MCPTT UE configuration", "mcptt.ue-config",
		"mcptt-UE-configuration", "mcptt:mcpttUEConfig", "mcptt-ue-config", "MCPTT-UE-configuration"),
	MCVideoUE: newUsage("mcvideo-ue", "MCVideo UE configuration", "mcvideo.ue-config",
		"mcvideo-UE-configuration", "mcvideo:mcvideoUEConfig", "mcvideo-ue-config", "MCVideo-UE-configuration"),
	MCPTTProfile: newUsage("mcptt-profile", "MCPTT user profile", "mcptt.user-profile",
		"mcptt-user-profile", "mcptt:user-profile", "mcptt-user-profile", "MCPTT-user-profile"),
	MCVideoProfile: newUsage("mcvideo-profile", "MCVideo user profile", "mcvideo.user-profile",
		"mcvideo-user-profile", "ns:mcvideo:user-profile", "mcvideo-user-profile", "MCVideo-user-profile"),
	MCPTTService: newUsage("mcptt-service", "MCPTT service configuration", "mcptt.service-config",
		"service-configuration-info", "ns:mcpttServiceConfig", "mcptt-service-config", "MCPTT-service-configuration"),
	MCVideoService: newUsage("mcvideo-service", "MCVideo service configuration", "mcvideo.service-config",
		"service-configuration-info", "ns:mcvideoServiceConfig", "mcvideo-service-config", "MCVideo-service-configuration"),
}

// ParseKind returns the kind with a name such as "ue-init".
func ParseKind(name string) (Kind, error) {
	for _, k := range Kinds {
		if k.String() == name {
			return k, nil
		}
	}
	names := make([]string, len(Kinds))
	for i, k := range Kinds {
		names[i] = k.String()
	}
	return 0, fmt.Errorf("%q is not a kind; use one of %s", name, strings.Join(names, ", "))
}

// KindOfAUID returns the kind that an XCAP application unique ID stands for.
func KindOfAUID(auid string) (Kind, bool) {
	for _, k := range Kinds {
		if k.AUID() == auid {
			return k, true
		}
	}
	return 0, false
}

func (k Kind) String() string { return usages[k].name }

// Title is the kind's name in the specification.
func (k Kind) Title() string { return usages[k].title }

// AUID is the kind's XCAP application unique ID.
func (k Kind) AUID() string { return usages[k].auid }

// Root is the local name of the root element.
func (k Kind) Root() string { return usages[k].root }

// Namespace is the kind's XML namespace.
func (k Kind) Namespace() string { return usages[k].namespace }

// MediaType is the media type of the kind's documents.
func (k Kind) MediaType() string { return usages[k].mediaType }

// MOType is the identifier of the kind's managed object.
func (k Kind) MOType() string { return usages[k].moType }

// IsTemplate reports whether documents of the kind are masters that claim devices.
func (k Kind) IsTemplate() bool { return k >= UEInit && k <= MCVideoUE }

// IsProfile reports whether documents of the kind belong to a user.
func (k Kind) IsProfile() bool { return k == MCPTTProfile || k == MCVideoProfile }

// IsService reports whether a domain has one document of the kind, for all its users.
func (k Kind) IsService() bool { return k == MCPTTService || k == MCVideoService }

// MarshalText implements encoding.TextMarshaler.
func (k Kind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (k *Kind) UnmarshalText(text []byte) (err error) {
	*k, err = ParseKind(string(text))
	return err
}

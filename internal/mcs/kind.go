package mcs

import (
	"fmt"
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
)

// Kinds lists every kind, and UEKinds those whose documents are templates.
var (
	Kinds   = []Kind{UEInit, MCPTTUE, MCVideoUE, MCPTTProfile, MCVideoProfile, MCPTTService, MCVideoService}
	UEKinds = Kinds[:3:3]
)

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

package mcs

import (
	"fmt"
	"slices"
	"strings"
)

// Kind is one of the document types of TS 24.484. Its number is part of the
// stored format: add a new kind after the others, and its descriptor to descriptors.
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
	MCDataProfile
	MCDataService

	endOfKinds // stays last
)

var descriptors = PerKind[*descriptor]{
	UEInit:         &ueInitKind,
	MCPTTUE:        &mcpttUEKind,
	MCVideoUE:      &mcvideoUEKind,
	MCPTTProfile:   &mcpttProfileKind,
	MCVideoProfile: &mcvideoProfileKind,
	MCPTTService:   &mcpttServiceKind,
	MCVideoService: &mcvideoServiceKind,
	MCDataProfile:  &mcdataProfileKind,
	MCDataService:  &mcdataServiceKind,
}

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

// ParseKind returns the kind with a name such as "ue-init".
func ParseKind(name string) (Kind, error) {
	for _, k := range Kinds {
		if k.String() == name {
			return k, nil
		}
	}
	if err := Unsupported(name); err != nil {
		return 0, err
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

// MarshalText implements encoding.TextMarshaler.
func (k Kind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (k *Kind) UnmarshalText(text []byte) (err error) {
	*k, err = ParseKind(string(text))
	return err
}

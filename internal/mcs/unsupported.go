package mcs

import (
	"errors"
	"slices"
	"strings"
)

// mcdataUENames are the would-be kind, the AUID and the root of the MCData UE configuration (TS 24.484 10.2).
var mcdataUENames = []string{"mcdata-ue", "org.3gpp.mcdata.ue-config", "mcdata-ue-configuration"}

// Unsupported explains why there is no kind for a name, an AUID or a root
// element that stands for a document of TS 24.484. For any other text it returns nil.
func Unsupported(name string) error {
	if !slices.Contains(mcdataUENames, strings.ToLower(name)) {
		return nil
	}
	return errors.New("the MCData UE configuration is not supported, since no source confirms its schema or its namespace; " +
		"of MCData there are the kinds " + Names(kindsWhere(func(k Kind) bool { return k.Service() == MCData })))
}

package api

import (
	"bytes"
	"fmt"
	"net/http"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/store/format1"
)

// The commands of format 1 do not name themselves, and refuse a backup of a later
// format, and any answer that names a kind which they do not know. This file keeps
// them working.

func isUnnamedGoClient(r *http.Request) bool {
	return strings.HasPrefix(r.UserAgent(), "Go-http-client/")
}

// isEarlierCommand knows them by their habits. They ask for progress on every write,
// give every list a limit, and end any other URL in "?" or in their domain alone.
func isEarlierCommand(r *http.Request) bool {
	if !isUnnamedGoClient(r) {
		return false
	}
	query := r.URL.Query()
	onlyDomain := len(query) == 1 && query.Has("domain")
	return r.Header.Get(ProgressHeader) != "" || query.Has("limit") || r.URL.ForceQuery || onlyDomain
}

// withoutLaterKinds moves the name of each kind that format 1 lacks from "kind" to
// "later_kind" in some JSON. Nothing is left out, and the commands show no kind there.
func withoutLaterKinds(data []byte) []byte {
	for _, kind := range mcs.Kinds {
		if !format1.HasKind(kind) {
			// A quote within a string is escaped, so only a member can match.
			data = bytes.ReplaceAll(data, fmt.Appendf(nil, `"kind":%q`, kind), fmt.Appendf(nil, `"kind":null,"later_kind":%q`, kind))
		}
	}
	return data
}

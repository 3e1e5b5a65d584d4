package provision

import (
	"strings"

	"mcprov/internal/mcs"
)

// Locate reads an XCAP document selector (RFC 4825 6.2): AUID/users/XUI/NAME or
// AUID/global/[FOLDER/]NAME. decode undoes the escapes of one part. The Name is
// "" if the path ends in a slash, and ok is false if it lies in neither tree.
func Locate(path string, decode func(string) string) (at Location, auid string, ok bool) {
	auid, path, _ = strings.Cut(path, "/")
	tree, path, _ := strings.Cut(path, "/")
	// All before the name is the XUI, since some clients do not escape its slashes.
	slash := strings.LastIndexByte(path, '/')
	folder := decode(path[:max(slash, 0)])
	auid, at.Name = decode(auid), decode(path[slash+1:])
	at.Kind, _ = mcs.KindOfAUID(auid)
	switch decode(tree) {
	case "users":
		at.XUI = singleScheme(folder)
		return at, auid, folder != ""
	case "global":
		at.Folder = folder
		return at, auid, true
	}
	return at, auid, false
}

// singleScheme undoes a literal reading of TS 24.484's "sip:" before an MCPTT ID, which is a URI itself.
func singleScheme(xui string) string {
	id, prefixed := strings.CutPrefix(xui, "sip:")
	scheme, _, isURI := strings.Cut(id, ":")
	if prefixed && isURI && (scheme == "sip" || scheme == "sips" || scheme == "tel") {
		return id
	}
	return xui
}

package sip

import (
	"net/url"
	"slices"
	"strings"

	"github.com/beevik/etree"

	"mcprov/internal/provision"
)

const (
	mediaDiff     = "application/xcap-diff+xml"
	diffNamespace = "urn:ietf:params:xml:ns:xcap-diff"
)

// entriesOf reads a list's URIs, and leaves out those that can name no document of ours.
func entriesOf(root *url.URL, uris []string) []provision.Entry {
	entries := make([]provision.Entry, 0, len(uris))
	for _, uri := range uris {
		path, host, below := belowRoot(root, uri)
		if entry, ok := provision.ParseEntry(path, host); ok && below {
			entries = append(entries, entry)
		}
	}
	return entries
}

// belowRoot cuts the root off an absolute URI, and changes no other byte (RFC 5875
// 4.6). Any host will do, since radios may know this server by several names.
func belowRoot(root *url.URL, uri string) (path, host string, below bool) {
	path, host = uri, root.Host
	scheme, rest, _ := strings.Cut(uri, "://")
	if strings.EqualFold(scheme, "http") || strings.EqualFold(scheme, "https") {
		host, _, _ = strings.Cut(rest, "/")
		path = rest[len(host):]
	} else if !strings.HasPrefix(uri, "/") {
		return path, host, true
	}
	path, below = strings.CutPrefix(path, root.EscapedPath())
	return path, host, below
}

// diffBody writes the whole state, and not only what differs from before: MCOP
// replaces its list with each NOTIFY's (RFC 5874 3).
func diffBody(root *url.URL, before, now []provision.Tagged) []byte {
	doc := etree.NewDocument()
	doc.WriteSettings.CanonicalAttrVal = true
	doc.CreateProcInst("xml", `version="1.0" encoding="UTF-8"`)
	diff := doc.CreateElement("xcap-diff")
	diff.CreateAttr("xmlns", diffNamespace)
	diff.CreateAttr("xcap-root", root.String())
	add := func(path, previousTag, newTag string) {
		e := diff.CreateElement("document")
		e.CreateAttr("sel", path)
		if previousTag != "" && previousTag != newTag {
			e.CreateAttr("previous-etag", previousTag)
		}
		if newTag != "" {
			e.CreateAttr("new-etag", newTag)
		}
	}
	for _, d := range now {
		add(d.Path, tagAt(before, d.Path), d.Tag)
	}
	for _, d := range before {
		if tagAt(now, d.Path) == "" {
			add(d.Path, d.Tag, "")
		}
	}
	data, _ := doc.WriteToBytes() // writing to memory cannot fail
	return data
}

func tagAt(tags []provision.Tagged, path string) string {
	i := slices.IndexFunc(tags, func(t provision.Tagged) bool { return t.Path == path })
	if i < 0 {
		return ""
	}
	return tags[i].Tag
}

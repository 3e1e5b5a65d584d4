package mcs

import (
	"cmp"

	"mcprov/internal/schema"
)

// ueInitEdition tells the draft by its one idms, or without on-network by its lack of TFG14.
func ueInitEdition(root *schema.Node) *schema.Table {
	on, off := root.Find("on-network"), root.Find("off-network")
	servers := cmp.Or(on.Find("App-Server-Info"), on.Find("AppServerInfo"))
	hasOneIDMS := servers.Find("idms") != nil && servers.Find("idms-auth-endpoint") == nil
	lacksTFG14 := on == nil && off != nil && off.Find("Timers", "TFG14") == nil
	if hasOneIDMS || lacksTFG14 {
		return ueInitDraft
	}
	return ueInit
}

func warnOfDraft(root *schema.Node) {
	root.Report(schema.Warn("draft-edition"), "this is the draft edition, which devices built to a published release may reject; "+
		"to move on, replace idms with idms-auth-endpoint and idms-token-endpoint, "+
		"and check TFG11, TFG12 and T201, which are seconds here and appear to be milliseconds there")
}

func warnOfCommon(n *schema.Node) {
	n.Report(schema.Warn("undefined-element"), "the specification lists common but never defines it, so devices do not get it; remove it")
}

// checkNetworks relaxes TS 24.484 7.2.2.6, since deployed systems omit off-network.
func checkNetworks(root *schema.Node) { checkEither(root, "on-network", "off-network") }

// checkEither wants both parts of a document, and insists on one.
func checkEither(root *schema.Node, first, second string) {
	hasFirst, hasSecond := root.Find(first) != nil, root.Find(second) != nil
	if hasFirst && hasSecond {
		return
	}
	if !hasFirst && !hasSecond {
		root.Report(schema.Verdict{Code: "missing-element", Phrase: semanticError}, "the document has neither %s nor %s; add them", first, second)
		return
	}
	absent := first
	if hasFirst {
		absent = second
	}
	root.Report(schema.Warn("missing-element"), "the document has no %s; add it, since some devices need it", absent)
}

func checkTunnelAuth(n *schema.Node) {
	mutual := n.Find("mutual-authentication")
	if mutual.Value() == "true" && (n.Find("x509").Value() == "") == (n.Find("key").Value() == "") {
		mutual.Report(schema.Verdict{Code: "tunnel-authentication", Phrase: semanticError},
			"mutual-authentication is true; it needs exactly one of x509 and key")
	}
}

func (d *Document) readDefaultProfile(root *schema.Node) {
	if n := root.Find("Default-user-profile"); n != nil {
		d.DefaultProfile = &ProfileRef{User: n.Attr("User-ID").Value(), Index: -1, Line: n.Line}
		if index, ok := number(n.Attr("user-profile-index")); ok {
			d.DefaultProfile.Index = int(index)
		}
	}
}

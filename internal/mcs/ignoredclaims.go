package mcs

import (
	"regexp"
	"slices"
	"strings"

	"mcprov/internal/schema"
	"mcprov/internal/ueid"
)

// The schemas let nearly anything through as an extension. An extension that was
// meant as a claim claims nothing, and its template may then go to a whole TAC,
// or to the whole domain.

// IgnoredClaim is the code of a problem with something that looks like a claim and is none.
const IgnoredClaim = "ignored-claim"

var (
	claimElements = []string{"Instance-ID-URN", "IMEI-range", "TAC", "SNR", "SNR-range", "Low-SNR", "High-SNR"}

	// The words of a name that give a claim away anywhere, and those that do within the UE-id element.
	imeiWords = []string{"imei", "imeis", "imeisv"}
	ueIDWords = append([]string{"tac", "tacs", "snr", "snrs", "serial", "serials", "uuid", "uuids"}, imeiWords...)
	// boundWords give a claim away within the UE-id element, if their value could be a serial number.
	boundWords = []string{"from", "to", "low", "high", "first", "last", "start", "end", "min", "max"}
	nameWord   = regexp.MustCompile(`[A-Z]+[a-z]*|[a-z]+`)

	imeiURN       = regexp.MustCompile(`(?i)^urn:gsma:imei`)
	identityValue = regexp.MustCompile(`(?i)^(urn:gsma:imei|urn:uuid:|\d{8}[- ]?\d{6})`)
	serialsValue  = regexp.MustCompile(`^\d{6}(\D{1,5}\d{6})*$`)
	boundValue    = regexp.MustCompile(`^\d{1,6}$`)
	tacsValue     = regexp.MustCompile(`^\d{8}(\D|$)`)
)

// claimSearch looks through one checked template, whose claims have been read.
type claimSearch struct {
	doc   *Document
	table *schema.Table
	ueID  string
}

func (d *Document) findIgnoredClaims(root *schema.Node, table *schema.Table) {
	s := claimSearch{doc: d, table: table, ueID: d.Kind.descriptor().ueID}
	s.below(root, claimPlace{})
	s.checkRootInstanceID(root.Attr("Instance-ID-URN"))
}

// claimPlace says which elements of the table are around a node.
type claimPlace struct{ inUEID, inIMEIRange bool }

func (s claimSearch) below(n *schema.Node, place claimPlace) {
	if n.Row != nil && !n.IsExtension() {
		place.inUEID = place.inUEID || n.Name == s.ueID
		place.inIMEIRange = place.inIMEIRange || n.Name == "IMEI-range"
	}
	for _, member := range slices.Concat(n.Attrs, n.Children) {
		switch {
		case !member.IsExtension() && member.Row == nil: // unknown, and so an error already
			s.correctUEIDName(member)
		case member.IsExtension() && member.Row == nil && s.looksLikeClaim(member, place):
			s.report(member, place)
		default:
			s.below(member, place)
		}
	}
}

// correctUEIDName keeps an author from removing another kind's UE-id element, which would make the template the default.
func (s claimSearch) correctUEIDName(n *schema.Node) {
	if !n.IsAttr() && n.Name != s.ueID && s.meant(n) == s.ueID {
		n.Overrule(schema.Verdict{Code: "unknown-element"}, "%s is unknown in %s; did you mean %s?", n.Name, n.Parent.Name, s.ueID)
	}
}

func (s claimSearch) looksLikeClaim(n *schema.Node, place claimPlace) bool {
	named := func(words ...string) bool {
		return slices.ContainsFunc(nameWord.FindAllString(n.Name, -1), func(word string) bool { return slices.Contains(words, strings.ToLower(word)) })
	}
	switch {
	case s.meant(n) != "", named(imeiWords...), imeiURN.MatchString(n.Text):
		return true
	case place.inIMEIRange && serialsValue.MatchString(n.Text):
		return true
	case place.inUEID:
		return named(ueIDWords...) || identityValue.MatchString(n.Text) || (named(boundWords...) && boundValue.MatchString(n.Text))
	case s.doc.Default:
		return isIdentity(n.Text) || (named("tac", "tacs") && tacsValue.MatchString(n.Text))
	}
	return false
}

// isIdentity passes an instance ID, and an IMEI with its check digit. Other numbers may be anything.
func isIdentity(text string) bool {
	const imeiDigits = 15
	_, err := ueid.ParseTyped(text, true)
	return err == nil && (len(text) == imeiDigits || strings.HasPrefix(strings.ToLower(text), "urn:"))
}

// meant returns the claim's element that a name spells or misspells, or "".
// A vendor's short name must match in full, since tag and mac are no slips for TAC.
func (s claimSearch) meant(n *schema.Node) string {
	name := plainName(n.Name)
	if slices.Contains([]string{"ueid", plainName(mcpttUEID), plainName(mcvideoUEID)}, name) {
		return s.ueID
	}
	slips := 1
	if len(name) < len("lowsnr") && n.Space != s.table.Namespace {
		slips = 0
	}
	for _, element := range append([]string{s.ueID}, claimElements...) {
		if schema.Within(slips, name, plainName(element)) {
			return element
		}
	}
	return ""
}

var separators = strings.NewReplacer("-", "", "_", "", ".", "")

func plainName(name string) string { return separators.Replace(strings.ToLower(name)) }

func (s claimSearch) report(n *schema.Node, place claimPlace) {
	what, advice := n.Name, "claim radios with Instance-ID-URN, or with TAC, SNR and SNR-range in an IMEI-range of "+s.ueID
	if n.IsAttr() {
		what = "the attribute " + what
	}
	if element := s.meant(n); element != "" {
		advice = "it belongs in " + s.table.Home(n, element) + ", as the element " + element + " of the document's namespace"
	}
	verdict := schema.Warn(IgnoredClaim)
	if place.inUEID {
		verdict = schema.Verdict{Code: IgnoredClaim, Phrase: semanticError} // the schema allows it
	}
	n.Overrule(verdict, "%s looks like a claim, but would be ignored here%s; %s. If it is no claim, remove it",
		what, s.consequence(n, place), advice)
}

func (s claimSearch) consequence(n *schema.Node, place claimPlace) string {
	if s.doc.Default {
		return ", so that the template is the default for every radio that no other claims"
	}
	if !place.inIMEIRange {
		return ""
	}
	for n.Name != "IMEI-range" || n.IsExtension() {
		n = n.Parent
	}
	// TAC is the first child, and the serial numbers follow it.
	if len(n.Children) > 1 && strings.HasPrefix(n.Children[1].Name, "SNR") && !n.Children[1].IsExtension() {
		return ""
	}
	return ", so that the template claims the whole TAC"
}

// checkRootInstanceID is for a device's copy that is saved as a template: the attribute names a radio, and claims none.
func (s claimSearch) checkRootInstanceID(attr *schema.Node) {
	device, err := ueid.ParseURN(attr.Value())
	if err != nil {
		return
	}
	if !slices.ContainsFunc(s.doc.Claims, func(c Claim) bool { return c.Range.Contains(device) }) {
		s.report(attr, claimPlace{})
	}
}

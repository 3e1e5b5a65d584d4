package console

import (
	"fmt"
	"html/template"
	"slices"
	"strings"

	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/sorted"
)

// term is a word of the field, or of this server, that a page explains where it stands.
type term struct{ Name, Meaning string }

// glossary is for someone who knows radios, and neither XML nor the 3GPP's specifications.
var glossary = []term{
	{"affected", "Would get something else after a change. IMEIs counts every number that the ranges hold, whether or not you own such a radio. Known devices counts the radios that have asked. Unclaimed devices are those that no range holds."},
	{"blocked", "Shut out by an administrator. The radio is refused on every channel, but keeps the configuration that it has."},
	{"bootstrap", "A radio's plain web request for its initial configuration, which names only its IMEI."},
	{"channel", "A way by which a radio gets its documents: HTTP bootstrap, XCAP or OMA DM."},
	{"check digit", "The 15th digit of an IMEI. It is worked out from the other 14, and so shows most slips of typing."},
	{"CMS", "Configuration management server: this server, as the specifications call it."},
	{"current", "The radio has the values that it would get now."},
	{"default", "The template for every radio of a domain that no range holds. There is at most one of each kind."},
	{"default profile", "The user profile that a radio uses until someone logs in. Its initial configuration names it."},
	{"domain", "The name of one organisation on this server, such as fire.example.net. Each has its own documents and radios."},
	{"failed", "A configuration was sent by OMA DM, and the radio did not confirm it."},
	{"finding", "Something that the server sees wrong with a radio, and what to do about it."},
	{"GMS", "Group management server. It knows the talk groups and their members."},
	{"identity server", "The server at which a user logs in. The specifications call it the IdMS."},
	{"IMEI", "The 15 digits on a radio's label: 8 for its model (the TAC), 6 for its serial number, and a check digit."},
	{"in the XML only", "The value has no place in the managed object, so only radios that fetch the document by XCAP get it."},
	{"initial configuration", "The first document that a radio fetches: its network, its servers' addresses and its timers. Its kind is ue-init."},
	{"instance ID", "The name by which one radio calls itself: its IMEI written as urn:gsma:imei:…, or a UUID."},
	{"kind", "Which of the standard documents something is, such as ue-init or mcptt-profile."},
	{"KMS", "Key management server. It gives radios the keys that encrypt their calls."},
	{"label", "A note on a radio's record, such as station=4, by which you can find and select radios."},
	{"leaf", "One value of a managed object, such as a timer or an address."},
	{"managed object", "A document's values arranged as a tree, which is how a radio stores them. MO for short."},
	{"MCPTT", "Mission-critical push-to-talk: the voice service. MCVideo and MCData are its sisters for video and messages."},
	{"never asked", "The radio has a record, but no request of its own has reached this server."},
	{"OMA DM", "A protocol for managing devices, in which the server writes values into a radio and the radio confirms each."},
	{"own value", "A value for one radio alone, such as its user. It replaces that value of the template that the radio gets."},
	{"path", "The name of one value, such as OnNetwork/Timers/T100. Any ending that fits only one value will do, such as T100."},
	{"pilot", "The radios with a chosen label, which are in a rollout from its start."},
	{"PLMN", "A mobile network's code: 3 digits for the country (MCC), then 2 or 3 for the operator (MNC)."},
	{"pre-selected", "The profile that a user with several starts with."},
	{"profile", "One user's talk groups, contacts and permissions. It belongs to the user, whichever radio they hold."},
	{"range", "Radios that get the same template: a whole model, a run of serial numbers, or one radio. The narrowest range that holds a radio wins."},
	{"reason", "Your words on why a change was made. They are kept with it in the audit trail."},
	{"record", "What you have told the server of one radio: its name, its labels, its own values, and whether it is blocked."},
	{"registered", "A range that is kept beside its template, and not written in the template's text."},
	{"revision", "One saved state of a document. Each save makes a new one, and the old ones are kept."},
	{"role", "What the holder of a token may see and change."},
	{"rollout", "A change that only a share of the radios get at first, until you widen it or abort it."},
	{"service configuration", "The rules of a service for a whole domain, such as how long anyone may talk."},
	{"share", "The part of a template's radios that a rollout reaches, from 0% to 100%."},
	{"SIP URI", "The address of a user, a talk group or a server, written like sip:dispatch@fire.example.net."},
	{"stale", "The radio's configuration has changed since it last asked. It gets the new one at its next request."},
	{"TAC", "Type allocation code: the first 8 digits of an IMEI, which name the model of radio."},
	{"talk group", "The users who hear one another's calls. Its address is a SIP URI."},
	{"template", "A document that many radios share. Ranges say which radios get it."},
	{"TNDS", "A managed object as one XML file, for loading into a radio by cable. WBXML is its compact binary form."},
	{"token", "A long password for one person or system. Its role says what the holder may do."},
	{"UE", "User equipment: the specifications' word for a radio."},
	{"UE configuration", "A radio's own limits in one service, such as how many calls it takes at once."},
	{"UE-id element", "The part of a template's text that lists its radios. A template without one is the default."},
	{"unmatched", "The radio asked, and got nothing: no range holds it, and there is no default."},
	{"UUID", "An instance ID for a radio or an app that has no IMEI, written as urn:uuid:…."},
	{"XCAP", "The web protocol by which radios and servers fetch each document as XML. Its addresses all begin with the XCAP root."},
	{"XUI", "The SIP URI of the user to whom a profile belongs."},
}

// Anchor is the term's place on the help page.
func (t term) Anchor() string { return "term-" + strings.ReplaceAll(strings.ToLower(t.Name), " ", "-") }

func lookUp(name string) (term, error) {
	at := slices.IndexFunc(glossary, func(t term) bool { return strings.EqualFold(t.Name, name) })
	if at < 0 {
		return term{}, fmt.Errorf("the glossary has no term %q", name)
	}
	return glossary[at], nil
}

func statusTerm(status ledger.Status) (term, error) {
	if status == ledger.StatusNever {
		return lookUp("never asked")
	}
	return lookUp(string(status))
}

// explain returns a link to a term's meaning, which assets/terms.js opens in place.
// The link shows the term's name, unless other words are given.
func explain(name string, words ...string) (template.HTML, error) {
	t, err := lookUp(name)
	if err != nil {
		return "", err
	}
	escape := template.HTMLEscapeString
	if len(words) > 0 {
		name = words[0]
	}
	return template.HTML(fmt.Sprintf(`<a class="term" href="/help#%s" title="%s">%s</a>`, escape(t.Anchor()), escape(t.Meaning), escape(name))), nil
}

// explainKind is explain for the title of a kind.
func explainKind(kind mcs.Kind) (template.HTML, error) {
	switch {
	case kind.IsProfile():
		return explain("profile", kind.Title())
	case kind.IsService():
		return explain("service configuration", kind.Title())
	case kind.Service() != nil:
		return explain("UE configuration", kind.Title())
	}
	return explain("initial configuration", kind.Title())
}

func help(r *request) error {
	return show(r, "help", "Help", slices.SortedFunc(slices.Values(glossary), func(a, b term) int { return sorted.Natural(a.Name, b.Name) }))
}

package provision

import (
	"bytes"
	"cmp"
	"iter"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// DeviceFilter chooses radios. A zero field chooses all.
type DeviceFilter struct {
	Domain string
	// Search is part of a name, of a label's value or of an identity, in any case.
	// With a = in it, it may also be part of a label's KEY=VALUE.
	Search      string
	Labels      []string // each KEY=VALUE; a radio must have them all
	Template    string   // those that got it, or would now
	Status      ledger.Status
	DefaultOnly bool
	Finding     string // one of FilterFindings
	// Rollout names an open one, and Stage how far its radios have come; by default StageIn.
	Rollout string
	Stage   ledger.Stage
}

// Narrows reports whether the filter chooses by more than the domain.
func (f DeviceFilter) Narrows() bool {
	return tidyText(f.Search) != "" || len(f.Labels) > 0 || f.Template != "" || f.Status != "" || f.DefaultOnly || f.Finding != "" || f.Rollout != ""
}

// deviceQuery is a filter, checked and ready for one goroutine to apply to a snapshot.
type deviceQuery struct {
	DeviceFilter
	sn      *catalog.Snapshot
	who     auth.Principal
	scope   string
	labels  []store.Label
	rollout *store.Rollout // nil for none
	search  *textSearch    // nil for none
	chosen  func(store.Key) bool
}

func newDeviceQuery(sn *catalog.Snapshot, who auth.Principal, filter DeviceFilter) (*deviceQuery, error) {
	scope, scopeErr := scopeOf(sn, who, filter.Domain)
	chosen, err := templatesChosen(sn, who, filter.Domain, filter.Template)
	if err := cmp.Or(scopeErr, err, checkFindingFilter(filter.Finding)); err != nil {
		return nil, err
	}
	if filter.Status != "" && !slices.Contains(ledger.Statuses, filter.Status) {
		return nil, Refuse(CodeInvalidRequest, "%q is not a status; use current, stale, failed, unmatched, never or blocked", filter.Status)
	}
	q := &deviceQuery{DeviceFilter: filter, sn: sn, who: who, scope: scope, search: newTextSearch(filter.Search), chosen: chosen}
	for _, typed := range filter.Labels {
		label, err := parseLabel(typed)
		if err != nil {
			return nil, err
		}
		q.labels = append(q.labels, label)
	}
	return q, q.chooseRollout(who)
}

// candidates returns the records that may pass, from first on, out of the narrowest
// index. It returns nil if a radio without a record may pass too.
func (q *deviceQuery) candidates(first ueid.Device) iter.Seq[*store.Radio] {
	var records iter.Seq[*store.Radio]
	switch {
	case q.Status == ledger.StatusBlocked:
		records = q.sn.BlockedRadios(first)
	case len(q.labels) > 0:
		records = q.sn.RadiosLabelled(q.labels[0].Key, q.labels[0].Value, first)
	case q.Status == ledger.StatusNever, q.Finding == FindingUnusedValue, q.search != nil && !q.search.mayBeIdentity():
		records = q.sn.Radios(first)
	default:
		return nil
	}
	return func(yield func(*store.Radio) bool) {
		for record := range records {
			if q.considers(ledger.Member{Radio: record}) && !yield(record) {
				return
			}
		}
	}
}

// considers applies the part of the filter that needs no judging of deliveries.
func (q *deviceQuery) considers(m ledger.Member) bool {
	for _, label := range q.labels {
		if !catalog.HasLabel(m.Radio, label.Key, label.Value) {
			return false
		}
	}
	if q.search != nil && !q.search.finds(m) {
		return false
	}
	return q.scope == "" || q.scope == m.Domain(q.sn)
}

// passes applies the rest.
func (q *deviceQuery) passes(m ledger.Member, st ledger.Standing) bool {
	if (q.Status != "" && q.Status != st.Status) || (q.DefaultOnly && !st.DefaultOnly()) {
		return false
	}
	if q.Finding != "" && !q.hasFinding(m, st) {
		return false
	}
	if q.rollout != nil && !q.isAtStage(m) {
		return false
	}
	return q.Template == "" || q.touchesTemplate(m, st.Domain)
}

// touchesTemplate reports whether a radio got one of the chosen documents, or would now.
// One without a record is held only to the kinds that it has asked for.
func (q *deviceQuery) touchesTemplate(m ledger.Member, domain string) bool {
	wouldGet := func(kind mcs.Kind) bool {
		doc := q.sn.AnswerIfUnblocked(kind, m.Device(), domain).Document
		return doc != nil && q.chosen(doc.Key)
	}
	if m.Radio != nil && slices.ContainsFunc(mcs.UEKinds, wouldGet) {
		return true
	}
	return slices.ContainsFunc(m.Records, func(d store.Delivery) bool {
		got := d.Served.OrNil()
		return (got != nil && q.chosen(got.Key)) || wouldGet(d.Kind)
	})
}

// textSearch looks for a text in radios' names, labels and identities.
type textSearch struct {
	text     []byte // in lower case
	withKeys bool
	// These are what the text may be of an identity. Each is zero if it cannot be that.
	device               ueid.Device
	imeiDigits, uuidPart string

	lowered []byte // reused for each text that is searched
}

func newTextSearch(typed string) *textSearch {
	text := strings.ToLower(tidyText(typed))
	if text == "" {
		return nil
	}
	s := &textSearch{text: []byte(text), withKeys: strings.Contains(text, "=")}
	s.device, _ = ueid.ParseTyped(text, true) // most texts are no whole identity
	digits := strings.NewReplacer(" ", "", "-", "").Replace(ueid.ASCIIDigits(text))
	if strings.Trim(digits, "0123456789") == "" {
		s.imeiDigits = digits
	}
	if part := strings.TrimPrefix(text, uuidScheme); strings.Trim(part, "0123456789abcdef-") == "" {
		s.uuidPart = part
	}
	return s
}

const uuidScheme = "urn:uuid:"

func (s *textSearch) mayBeIdentity() bool {
	return !s.device.IsZero() || s.imeiDigits != "" || s.uuidPart != ""
}

func (s *textSearch) finds(m ledger.Member) bool {
	return (m.Radio != nil && s.inRecord(m.Radio)) || s.inIdentity(m.Device())
}

func (s *textSearch) inIdentity(device ueid.Device) bool {
	switch {
	case device == s.device:
		return true
	case device.IsIMEI():
		return s.imeiDigits != "" && strings.Contains(device.Label(), s.imeiDigits)
	}
	return s.uuidPart != "" && strings.Contains(strings.TrimPrefix(device.Label(), uuidScheme), s.uuidPart)
}

func (s *textSearch) inRecord(record *store.Radio) bool {
	s.lowered = appendLower(s.lowered[:0], record.Name)
	for key, value := range record.Labels.All() {
		s.lowered = append(s.lowered, '\n') // which no searched text holds
		if s.withKeys {
			s.lowered = append(append(s.lowered, key...), '=')
		}
		s.lowered = appendLower(s.lowered, value)
	}
	return bytes.Contains(s.lowered, s.text)
}

func appendLower(dst []byte, text string) []byte {
	for _, r := range text {
		dst = utf8.AppendRune(dst, unicode.ToLower(r))
	}
	return dst
}

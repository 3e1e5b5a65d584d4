package omadm

import (
	"slices"
	"strings"
	"time"
	"unicode"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/syncml"
	"mcprov/mo"
)

const (
	// maxFindings bounds those that are stored for one object.
	maxFindings = 200
	// maxStoredURI and maxExcerpt bound what a radio can have stored, in bytes.
	maxStoredURI = 512
	maxExcerpt   = 120
	// rewriteAfter is how long a value that the radio normalises is left alone. It
	// may only have ignored one write.
	rewriteAfter = 7 * 24 * time.Hour
)

func clip(text string, limit int) string {
	return strings.Clone(strings.ToValidUTF8(text[:min(len(text), limit)], "?"))
}

func excerpt(text string) string { return clip(text, maxExcerpt) }

func (n *node) finding(code store.DMFindingCode, status int) *store.DMFinding {
	return &store.DMFinding{Code: code, Node: clip(n.uri, maxStoredURI), Path: n.path(), Surplus: n.want == nil, Status: status}
}

// valueFinding reports what the radio makes of a leaf.
func (n *node) valueFinding(code store.DMFindingCode, shown *syncml.Item) *store.DMFinding {
	f := n.finding(code, 0)
	f.Held, f.Pair, f.WrittenAt = excerpt(shown.Data), pairOf(n.want, shown), time.Now().UnixMilli()
	if code == store.DMWrongType {
		f.Held = excerpt(string(shown.Meta.Format))
	}
	if earlier := n.object.reported(n, shown); earlier != nil && !n.written() {
		f.WrittenAt = earlier.WrittenAt
	}
	return f
}

// otherValueFinding reports a leaf that does not hold what was written. Only a value that looks like
// another spelling, or that two writes have left, counts as normalised: the radio may have ignored one.
func (n *node) otherValueFinding(shown *syncml.Item) *store.DMFinding {
	// No finding may hold a secret or its hash, and an empty result says nothing.
	if mcs.SecretLeaf(n.path()) || strings.TrimSpace(shown.Data) == "" {
		return n.finding(store.DMUnconfirmed, 0)
	}
	seenBefore := slices.ContainsFunc(n.object.earlier, func(f store.DMFinding) bool { return f.Node == n.uri && f.Pair == pairOf(n.want, shown) })
	if seenBefore || isRespelling(n.want.Value, shown.Data) {
		return n.valueFinding(store.DMNormalised, shown)
	}
	return n.valueFinding(store.DMUnconfirmed, shown)
}

// isRespelling reports whether two values differ only in case, spaces and punctuation.
func isRespelling(a, b string) bool {
	keep := func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}
	return strings.EqualFold(strings.Map(keep, a), strings.Map(keep, b))
}

// isMask reports whether a radio shows nothing of a value, or one character over and over.
func isMask(shown string) bool {
	return len(slices.Compact([]rune(strings.TrimSpace(shown)))) <= 1
}

func pairOf(want *mo.Node, shown *syncml.Item) store.Hash {
	if sameValue(want, shown.Data) {
		// Only the formats differ, and the value may be a secret.
		return store.HashOf([]byte(want.Format + "\x00" + shown.Meta.Format))
	}
	return store.HashOf([]byte(want.Value + "\x00" + shown.Data))
}

// reported returns the earlier finding that a write of the leaf leaves the radio with what it shows.
func (o *object) reported(n *node, shown *syncml.Item) *store.DMFinding {
	for i, f := range o.earlier {
		if f.Code != store.DMUnconfirmed && f.Node == n.uri && f.Pair == pairOf(n.want, shown) && time.Since(time.UnixMilli(f.WrittenAt)) < rewriteAfter {
			return &o.earlier[i]
		}
	}
	return nil
}

func (o *object) wasReported(n *node, shown *syncml.Item) bool { return o.reported(n, shown) != nil }

// hasFindingFor reports whether the radio has changed what it was sent for a leaf before.
func (o *object) hasFindingFor(n *node) bool {
	return slices.ContainsFunc(o.earlier, func(f store.DMFinding) bool { return f.Node == n.uri && f.WrittenAt != 0 })
}

// awaitsCheck reports whether the last session wrote a huge value, and left its check to this one.
func (o *object) awaitsCheck(n *node) bool {
	return slices.ContainsFunc(o.earlier, func(f store.DMFinding) bool {
		return f.Node == n.uri && f.Pair == store.HashOf([]byte(n.want.Value))
	})
}

// noteType takes the type of an object's root. Only an Add can give a node its
// type (OMA DM TND, Type), so a wrong one is reported and left. A radio need keep none.
func (o *object) noteType(st *step) {
	shown := st.shown()
	if shown == nil || strings.TrimSpace(shown.Data) == "" || sameValue(&mo.Node{Value: o.Want.Type}, shown.Data) {
		return
	}
	o.wrongType = o.root.finding(store.DMWrongType, 0)
	o.wrongType.Held = excerpt(shown.Data)
}

// findings returns what keeps the radio from holding the object, and what else there is to report.
func (o *object) findings() (problems, remarks []store.DMFinding) {
	for above := o.root.parent; above != nil && o.Want != nil; above = above.parent {
		if above.problem != nil {
			return []store.DMFinding{*above.problem}, nil
		}
	}
	if o.wrongType != nil {
		remarks = append(remarks, *o.wrongType)
	}
	visit := func(n *node) bool {
		switch {
		case n.problem != nil:
			problems = append(problems, *n.problem)
		case n.written() && n.want != nil && len(n.want.Value) >= hugeValue:
			f := n.finding(store.DMUnconfirmed, 0)
			f.Pair = store.HashOf([]byte(n.want.Value))
			problems = append(problems, *f)
		case n.remark != nil:
			remarks = append(remarks, *n.remark)
		case n.interior() && n.list == listDoubtful:
			problems = append(problems, *n.finding(store.DMUnread, 0))
		}
		return n.problem == nil
	}
	o.root.walk(visit)
	for _, n := range o.surplus {
		visit(n)
	}
	return problems, remarks
}

// record puts the result of a delivery that has come to its end into the objects' records.
func (d *delivery) record() {
	for _, o := range d.objects {
		problems, remarks := o.findings()
		all := slices.Concat(problems, remarks)
		all = all[:min(len(all), maxFindings)]
		before := o.Record
		switch {
		case len(problems) == 0:
			o.Confirm(all)
		case slices.ContainsFunc(problems, func(f store.DMFinding) bool { return f.Surplus }) && o.Had != nil:
			o.Fail(all) // Had stays, since it says what the nodes hold that are still to go
		default:
			o.Fail(all)
			o.ConfirmRest()
		}
		if !o.Record.Equal(before) {
			d.save = max(d.save, saveAtEnd)
		}
	}
}

// giveUp ends the delivery where it stands. A status other than 0 is why the
// radio has taken no command, and fails every object.
func (d *delivery) giveUp(status int) {
	d.phase, d.queue = done, nil
	if status != 0 {
		d.distrust()
	}
	for _, o := range d.objects {
		if o.Record.Unsure {
			o.Record.FailedNode, o.Record.FailedStatus = o.root.uri, status
			d.save = max(d.save, saveAtEnd)
		}
	}
}

// noteRejection records that the radio has rejected the server's credentials. It
// may not say so again before it gives up.
func (d *delivery) noteRejection() {
	d.distrust()
	for _, o := range d.objects {
		if o.Record.Unsure && !o.Record.RejectedServer() {
			o.Record.FailedNode, o.Record.FailedStatus = o.root.uri, syncml.StatusBadCredentials
			d.save = saveNow
		}
	}
}

// noteAcceptance withdraws noteRejection.
func (d *delivery) noteAcceptance() {
	for _, o := range d.objects {
		if o.Record.RejectedServer() {
			o.Record.FailedStatus, d.save = 0, saveNow
		}
	}
}

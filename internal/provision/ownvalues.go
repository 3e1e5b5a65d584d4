package provision

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/overlay"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// ownPaths resolves the PATHs of own values, each once however many radios have it.
type ownPaths struct {
	d        *draft
	resolved map[[2]string]ownPath // by domain and what was typed
}

type ownPath struct {
	key string
	// slots are the value's places in the domain's templates. They differ by edition.
	slots []mcs.Slot
	err   error
}

func newOwnPaths(d *draft) *ownPaths { return &ownPaths{d: d, resolved: map[[2]string]ownPath{}} }

func (p *ownPaths) noticeOnce(notice string) {
	if !slices.Contains(p.d.plan.Notices, notice) {
		p.d.plan.Notices = append(p.d.plan.Notices, notice)
	}
}

func (p *ownPaths) lookUp(domain, typed string) ownPath {
	path, known := p.resolved[[2]string{domain, typed}]
	if !known {
		path = p.resolve(domain, typed)
		p.resolved[[2]string{domain, typed}] = path
	}
	return path
}

// isStoredUnknown reports whether a cell repeats what a radio has under a header that is no known path.
func (p *ownPaths) isStoredUnknown(record *store.Radio, s Setting) bool {
	if s.Column == "" || s.Column != s.Key || p.lookUp(record.Domain, s.Key).err == nil {
		return false
	}
	stored := p.d.base.Radio(record.Device)
	return s.Value == "" || (stored != nil && stored.Values.Get(s.Key) == s.Value)
}

// accept returns a setting as a record keeps it. An empty value stays empty.
func (p *ownPaths) accept(domain string, s Setting) (key, value string, err error) {
	path := p.lookUp(domain, s.Key)
	value = strings.TrimSpace(s.Value)
	switch {
	case path.err != nil || value == "":
		return path.key, "", path.err
	case len(value) > maxOwnValue || !isPlainText(value) || strings.ContainsAny(value, "\uFFFE\uFFFF"):
		return "", "", Refuse(CodeInvalidRequest, "the value of %s must be one line of plain text, of at most %d bytes", path.key, maxOwnValue)
	case strings.Contains(value, mcs.Masked) && path.slots[0].Secret, strings.Contains(value, ":"+mcs.Masked+"@"):
		return "", "", Refuse(CodeInvalidRequest, "%s has %q, as in a masked copy, but not in place of a secret that the radio has there; give the secret itself", path.key, mcs.Masked)
	}
	// Any edition will do here. The radio's own template is asked once the change is whole.
	var firstErr error
	for _, slot := range path.slots {
		accepted, err := slot.Accept(value)
		if err == nil {
			return path.key, accepted, nil
		}
		firstErr = cmp.Or(firstErr, err)
	}
	return "", "", Refuse(CodeInvalidRequest, "%s is %.100q; it %v", path.key, maskOwn(path.key, value), firstErr)
}

func (p *ownPaths) resolve(domain, typed string) ownPath {
	kind, ending, err := mcs.SplitPath(typed)
	if err != nil {
		return ownPath{err: Refuse(CodeInvalidName, "%v", err)}
	}
	kind = cmp.Or(kind, mcs.UEInit)
	if !kind.IsTemplate() {
		return ownPath{err: Refuse(CodeInvalidName, "a radio can have own values only in %s, not in %s", mcs.Names(mcs.UEKinds), kind)}
	}
	slots := map[string][]mcs.Slot{}
	for path, slot := range kind.DeclaredSlots() {
		slots[path] = []mcs.Slot{slot}
	}
	for _, inTemplate := range p.templateSlots(kind, domain) {
		for path, slot := range inTemplate {
			if !slices.ContainsFunc(slots[path], slot.SameType) {
				slots[path] = append(slots[path], slot)
			}
		}
	}
	path, err := mcs.ResolvePath(ending, slices.Collect(maps.Keys(slots)))
	if err != nil {
		return ownPath{err: Refuse(CodeInvalidName, "in %s, %v", kind, err)}
	}
	return ownPath{key: catalog.OwnKey(kind, path), slots: slots[path]}
}

// templateSlots returns the slots of a domain's templates, with those that the draft saves.
func (p *ownPaths) templateSlots(kind mcs.Kind, domain string) (all []map[string]mcs.Slot) {
	for template := range p.d.base.BothSides(kind) {
		if template.Key.Domain == domain {
			all = append(all, p.d.base.Slots(template))
		}
	}
	for _, r := range p.d.change.Documents {
		if r.Key.Kind == kind && r.Key.Domain == domain {
			slots, _ := mcs.Slots(r.Copy, kind) // a copy that was just rendered can be read
			all = append(all, slots)
		}
	}
	return all
}

// maskOwn returns an own value with its secret masked.
func maskOwn(key, value string) string {
	_, path := catalog.SplitOwnKey(key)
	return mcs.MaskValue(path, value)
}

// checkOwnValues refuses a change that would leave a radio's document invalid, and says
// where it leaves an own value unused. spans are the devices that the change can reach.
// In a rollout they must be valid on both sides, so that no later step, nor an abort, has to be refused.
func (d *draft) checkOwnValues(next *catalog.Snapshot, spans []ueid.Range) error {
	if len(d.change.Tried) > 0 {
		spans = []ueid.Range{{}}
	} else if len(d.change.Rollouts) > 0 && d.base.Rollout(d.change.Rollouts[0].Number) != nil {
		return nil
	}
	for _, side := range d.sides(next) {
		if err := d.checkOwnValuesOn(side, spans); err != nil {
			return err
		}
	}
	d.noteMissingProfiles(next)
	return nil
}

// noteMissingProfiles says so if new own values name a default profile that does not exist, as a misspelt user does.
func (d *draft) noteMissingProfiles(next *catalog.Snapshot) {
	var lacking radioTally
	for before, after := range d.changedRadios() {
		if after == nil || after.Blocked || after.Values == "" || (before != nil && before.Values == after.Values) {
			continue
		}
		if next.LacksOwnProfile(after) {
			lacking.add(after)
		}
	}
	if lacking.count > 0 {
		d.plan.Notices = append(d.plan.Notices, "the default profile of "+lacking.String()+" does not exist; save a profile for each such user, or correct the own value")
	}
}

func (d *draft) checkOwnValuesOn(side snapshotPair, spans []ueid.Range) error {
	base, next := side.before, side.after
	var checker overlay.Checker
	unused := map[string]*radioTally{}
	for record := range radiosWithin(next, spans) {
		if record.Values == "" {
			continue
		}
		isNew := base.Radio(record.Device) != record
		var checked mcs.Kind
		for key := range record.Values.All() {
			kind, path := catalog.SplitOwnKey(key)
			now, was := next.AnswerIfUnblocked(kind, record.Device, record.Domain), base.AnswerIfUnblocked(kind, record.Device, record.Domain)
			if !isNew && now.Document == was.Document {
				continue
			}
			if !usesOwn(next, now, path) && (isNew || usesOwn(base, was, path)) {
				unused[key] = cmp.Or(unused[key], &radioTally{})
				unused[key].add(record)
			}
			if kind == checked {
				continue
			}
			checked = kind
			if err := now.CheckOwnValues(&checker); err != nil {
				return d.refuseRadio(record, Refuse(CodeInvalidDocument, "with the own values of %s, %s would be invalid: %v",
					radioLabel(record), d.revisionLabel(now.Document), err))
			}
		}
	}
	for _, key := range slices.Sorted(maps.Keys(unused)) {
		notice := "the own value " + key + " lies unused for " + unused[key].String() + ", whose template has no such value"
		if !slices.Contains(d.plan.Notices, notice) {
			d.plan.Notices = append(d.plan.Notices, notice)
		}
	}
	return nil
}

// revisionLabel names a template, and says so if it is the revision that a rollout tries.
func (d *draft) revisionLabel(doc *catalog.Document) string {
	if number := triedIn(d.base, doc); number != 0 {
		return fmt.Sprintf("the revision of %s that rollout %d tries", d.base.Label(doc.Key), number)
	}
	return d.base.Label(doc.Key)
}

// usesOwn reports whether an answer's template has a value for an own one to replace.
func usesOwn(sn *catalog.Snapshot, answer catalog.Answer, path string) bool {
	if answer.Document == nil {
		return false
	}
	_, has := sn.Slots(answer.Document)[path]
	return has
}

// radioTally is the radios that one notice is about.
type radioTally struct {
	first *store.Radio
	count int
}

func (t *radioTally) add(record *store.Radio) {
	t.first = cmp.Or(t.first, record)
	t.count++
}

func (t *radioTally) String() string {
	return firstAndMore(radioLabel(t.first), t.count, "more radio")
}

package provision

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/rangefile"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
	"mcprov/mo"
)

// RadioCounts counts the records that a change concerns.
type RadioCounts struct {
	Added     int `json:"added"`
	Changed   int `json:"changed"`
	Removed   int `json:"removed"`
	Unchanged int `json:"unchanged"`
	// Blocked and Unblocked count those of the above whose block comes or goes.
	Blocked   int `json:"blocked"`
	Unblocked int `json:"unblocked"`
}

// RadioChange is what a change does to one radio's record.
type RadioChange struct {
	Device ueid.Device `json:"device"`
	Name   string      `json:"name,omitempty"`
	Domain string      `json:"domain"`
	Action Action      `json:"action"`
	// Fields have the paths "name", "blocked", "wipe", "label KEY" and KIND:PATH. Secrets are masked.
	Fields []mcs.ValueChange `json:"fields"`
}

// String says what happens to which radio, as in "updated the record of Engine 7 (358758101234566)".
func (c RadioChange) String() string {
	return fmt.Sprintf("%s the record of %s", c.Action, radioLabel(&store.Radio{Device: c.Device, Name: c.Name}))
}

// changedRadios returns each record of the change before and after it. nil is none.
func (d *draft) changedRadios() iter.Seq2[*store.Radio, *store.Radio] {
	return func(yield func(before, after *store.Radio) bool) {
		for _, device := range d.change.RemovedRadios {
			if !yield(d.base.Radio(device), nil) {
				return
			}
		}
		for i := range d.change.Radios {
			if after := &d.change.Radios[i]; !yield(d.base.Radio(after.Device), after) {
				return
			}
		}
	}
}

// describeRadios puts the change's records in order, and in the plan.
func (d *draft) describeRadios() {
	slices.SortFunc(d.change.Radios, store.Radio.Compare)
	slices.SortFunc(d.change.RemovedRadios, ueid.Device.Compare)
	counts := &d.plan.Radios
	for before, after := range d.changedRadios() {
		var old, current store.Radio
		action := Updated
		switch {
		case before == nil:
			action, current = Created, *after
			counts.Added++
		case after == nil:
			action, old = Removed, *before
			counts.Removed++
		default:
			old, current = *before, *after
			counts.Changed++
		}
		if current.Blocked && !old.Blocked {
			counts.Blocked++
		} else if old.Blocked && !current.Blocked {
			counts.Unblocked++
		}
		shown := current
		if after == nil {
			shown = old
		}
		if !slices.Contains(d.domains, shown.Domain) {
			d.domains = append(d.domains, shown.Domain)
		}
		if len(d.plan.RadioChanges) < maxListed {
			d.plan.RadioChanges = append(d.plan.RadioChanges, RadioChange{
				Device: shown.Device, Name: cmp.Or(current.Name, old.Name), Domain: shown.Domain, Action: action, Fields: changedFields(old, current),
			})
		}
	}
}

func changedFields(before, after store.Radio) []mcs.ValueChange {
	fields := []mcs.ValueChange{}
	add := func(path, old, current string, shown func(key, value string) string) {
		if old == current {
			return
		}
		op := mo.Changed
		if old == "" {
			op = mo.Added
		} else if current == "" {
			op = mo.Removed
		}
		fields = append(fields, mcs.ValueChange{Change: mo.Change{Path: path, Op: op, Old: shown(path, old), New: shown(path, current), Format: mo.Chr}})
	}
	plain := func(_, value string) string { return value }
	yes := map[bool]string{true: "true"}
	add("name", before.Name, after.Name, plain)
	add("blocked", yes[before.Blocked], yes[after.Blocked], plain)
	add("wipe", yes[before.Wipe], yes[after.Wipe], plain)
	for _, key := range keysOfBoth(before.Labels, after.Labels) {
		add("label "+key, before.Labels.Get(key), after.Labels.Get(key), plain)
	}
	for _, key := range keysOfBoth(before.Values, after.Values) {
		add(key, before.Values.Get(key), after.Values.Get(key), maskOwn)
	}
	return fields
}

func keysOfBoth(a, b store.Pairs) []string {
	both := maps.Collect(a.All())
	maps.Insert(both, b.All())
	return slices.Sorted(maps.Keys(both))
}

// summarizeRadios says in a few words what the change does to records, or "".
func (d *draft) summarizeRadios(say tense) string {
	counts := d.plan.Radios
	if changes := d.plan.RadioChanges; len(changes) == 1 {
		radio := radioLabel(&store.Radio{Device: changes[0].Device, Name: changes[0].Name})
		switch {
		case counts.Blocked == 1:
			return say("blocked " + radio)
		case counts.Unblocked == 1:
			return say("unblocked " + radio)
		}
		return say(changes[0].String())
	}
	var parts []string
	for _, count := range []struct {
		verb, noun string
		n          int
	}{
		{"added", "radio record", counts.Added}, {"changed", "radio record", counts.Changed}, {"removed", "radio record", counts.Removed},
		{"blocked", "radio", counts.Blocked}, {"unblocked", "radio", counts.Unblocked},
	} {
		if count.n > 0 {
			parts = append(parts, say(count.verb+" "+Count(count.n, count.noun)))
		}
	}
	return strings.Join(parts, ", ")
}

// checkRadios refuses a name that two radios of a domain would have, and a radio that would be in two domains.
func (d *draft) checkRadios(next *catalog.Snapshot) error {
	for i := range d.change.Radios {
		record := &d.change.Radios[i]
		if domain, claimed := next.Claims.Domain(record.Device); claimed && domain != record.Domain {
			return d.refuseRadio(record, Refuse(CodeClaimConflict, "a range of another domain holds %s; a radio belongs to one domain, so that range must go first", record.Device.Label()))
		}
		if record.Name == "" {
			continue
		}
		for _, other := range next.RadiosNamed(record.Name) {
			if other.Domain == record.Domain && other.Device != record.Device {
				return d.refuseRadio(record, Refuse(CodeConflict, "%s and %s would both be named %q; a name is unique in its domain, so rename one",
					record.Device.Label(), other.Device.Label(), record.Name))
			}
		}
	}
	if next.RadioCount() == 0 || len(next.Domains) == 1 {
		return nil
	}
	for _, c := range d.change.Claims {
		for _, claim := range c.Put {
			for record := range radiosWithin(next, []ueid.Range{claim.Range}) {
				if record.Domain != c.Template.Domain {
					return d.refuseForeignRecord(claim.Range, record)
				}
			}
		}
	}
	return nil
}

func (d *draft) refuseForeignRecord(claimed ueid.Range, record *store.Radio) error {
	whose := "a radio that has a record in another domain"
	if mayKnowOf(d.who, record.Domain) {
		whose = radioLabel(record) + ", which has a record in " + record.Domain
	}
	return Refuse(CodeClaimConflict, "%s holds %s; a radio belongs to one domain, so that record must go first", claimed, whose)
}

// refuseRadio puts a refusal at the row of the radio, if the change comes from a file.
func (d *draft) refuseRadio(record *store.Radio, why *Error) error {
	if d.radioLines == nil || d.radioLines(record.Device) == 0 {
		return why
	}
	return refuseRadioRows([]rangefile.RowError{{Line: d.radioLines(record.Device), Code: string(why.Code), Message: why.Message}})
}

// radiosWithin returns the records of the devices in some spans. The zero span is every device.
func radiosWithin(sn *catalog.Snapshot, spans []ueid.Range) iter.Seq[*store.Radio] {
	return func(yield func(*store.Radio) bool) {
		for _, span := range spans {
			for record := range sn.Radios(span.Device()) {
				if !span.IsZero() && !span.Contains(record.Device) {
					break
				}
				if !yield(record) {
					return
				}
			}
		}
	}
}

// radioSpans returns the radios that may get something else because of a record: their
// own has changed in a way that counts, or the profile that it names has.
func (d *draft) radioSpans(next *catalog.Snapshot) (spans []ueid.Range) {
	for before, after := range d.changedRadios() {
		cameOrWent := before == nil || after == nil
		if cameOrWent || before.Values != after.Values || before.Blocked != after.Blocked {
			spans = append(spans, ueid.Instance(cmp.Or(before, after).Device))
		}
	}
	changesProfile := slices.ContainsFunc(d.changedDocuments(), func(c DocumentChange) bool { return c.Kind.IsProfile() })
	if !changesProfile || !next.NamesOwnProfiles() {
		return spans
	}
	for record := range next.Radios(ueid.Device{}) {
		differs := func(kind mcs.Kind) bool {
			return d.base.Answer(kind, record.Device, record.Domain).Document != next.Answer(kind, record.Device, record.Domain).Document
		}
		if record.Values != "" && slices.ContainsFunc(mcs.ProfileKinds, differs) {
			spans = append(spans, ueid.Instance(record.Device))
		}
	}
	return spans
}

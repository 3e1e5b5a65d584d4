package catalog

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"mcprov/internal/sorted"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// radioIndex holds the radios' records. They are shared: never modify one.
type radioIndex struct {
	byDevice  sorted.Set[radioEntry]
	byName    sorted.Set[nameEntry]
	byLabel   sorted.Set[labelEntry]
	blocked   sorted.Set[radioEntry]
	byProfile sorted.Set[profileEntry]
	// ownKeys counts the records that have each KIND:PATH among their own values.
	ownKeys map[string]int
}

// radioEntry repeats the device, so that a search need not follow pointers.
type radioEntry struct {
	device ueid.Device
	*store.Radio
}

func (e radioEntry) Compare(o radioEntry) int { return e.device.Compare(o.device) }

type nameEntry struct{ *store.Radio }

func (e nameEntry) Compare(o nameEntry) int {
	if n := sorted.NaturalFolded(e.Name, o.Name); n != 0 {
		return n
	}
	return e.Device.Compare(o.Device)
}

// labelEntry is the label Labels[start:end] of a record.
type labelEntry struct {
	*store.Radio
	start, end int32
}

func (e labelEntry) label() string { return string(e.Labels[e.start:e.end]) }

func (e labelEntry) Compare(o labelEntry) int {
	if n := compareFolded(e.label(), o.label()); n != 0 {
		return n
	}
	return e.Device.Compare(o.Device)
}

// compareFolded orders texts without regard to case.
func compareFolded(a, b string) int {
	same := 0
	for same < min(len(a), len(b)) && a[same] == b[same] && a[same] < utf8.RuneSelf {
		same++
	}
	a, b = a[same:], b[same:]
	for a != "" && b != "" {
		x, xSize := utf8.DecodeRuneInString(a)
		y, ySize := utf8.DecodeRuneInString(b)
		if n := cmp.Compare(unicode.ToLower(x), unicode.ToLower(y)); n != 0 {
			return n
		}
		a, b = a[xSize:], b[ySize:]
	}
	return cmp.Compare(len(a), len(b))
}

// entries is what some records add to each of the index's sets.
type entries struct {
	byDevice, blocked []radioEntry
	byName            []nameEntry
	byLabel           []labelEntry
	byProfile         []profileEntry
}

func (e *entries) add(r *store.Radio) {
	e.byDevice = append(e.byDevice, radioEntry{r.Device, r})
	if r.Blocked {
		e.blocked = append(e.blocked, radioEntry{r.Device, r})
	}
	if r.Name != "" {
		e.byName = append(e.byName, nameEntry{r})
	}
	if ChoosesProfile(r) {
		e.byProfile = append(e.byProfile, newProfileEntry(r))
	}
	var start int32
	for key, value := range r.Labels.All() {
		end := start + int32(len(key)+len(value)+1)
		e.byLabel = append(e.byLabel, labelEntry{r, start, end})
		start = end + 1
	}
}

func (e *entries) sort() {
	slices.SortFunc(e.byDevice, radioEntry.Compare)
	slices.SortFunc(e.blocked, radioEntry.Compare)
	slices.SortFunc(e.byName, nameEntry.Compare)
	slices.SortFunc(e.byLabel, labelEntry.Compare)
	slices.SortFunc(e.byProfile, profileEntry.Compare)
}

func (sn *Snapshot) changeRadios(c *store.Change) {
	if len(c.Radios)+len(c.RemovedRadios) == 0 {
		return
	}
	index := &sn.radios
	ownKeys := map[string]int{}
	maps.Copy(ownKeys, index.ownKeys)
	var named, labels, choosing int
	for i := range c.Radios {
		named += min(len(c.Radios[i].Name), 1)
		labels += c.Radios[i].Labels.Len()
		if ChoosesProfile(&c.Radios[i]) {
			choosing++
		}
	}
	// The sets may keep these lists, so they are made at their size.
	put := entries{
		byDevice: make([]radioEntry, 0, len(c.Radios)), byName: make([]nameEntry, 0, named),
		byLabel: make([]labelEntry, 0, labels), byProfile: make([]profileEntry, 0, choosing),
	}
	var remove entries
	forget := func(device ueid.Device) {
		if old := sn.Radio(device); old != nil {
			remove.add(old)
			for key := range old.Values.All() {
				ownKeys[key]--
			}
		}
	}
	for _, device := range c.RemovedRadios {
		forget(device)
	}
	for _, r := range c.Radios {
		forget(r.Device)
		if at := slices.Index(sn.Domains, r.Domain); at >= 0 {
			r.Domain = sn.Domains[at] // one string for all
		}
		put.add(&r)
		for key := range r.Values.All() {
			ownKeys[key]++
		}
	}
	put.sort()
	remove.sort()
	maps.DeleteFunc(ownKeys, func(_ string, count int) bool { return count == 0 })
	*index = radioIndex{
		byDevice:  index.byDevice.With(put.byDevice, remove.byDevice),
		byName:    index.byName.With(put.byName, remove.byName),
		byLabel:   index.byLabel.With(put.byLabel, remove.byLabel),
		blocked:   index.blocked.With(put.blocked, remove.blocked),
		byProfile: index.byProfile.With(put.byProfile, remove.byProfile),
		ownKeys:   ownKeys,
	}
}

// Radio returns a device's record, or nil.
func (sn *Snapshot) Radio(device ueid.Device) *store.Radio {
	if sn.radios.byDevice.Len() == 0 {
		return nil
	}
	e, _ := sn.radios.byDevice.Get(radioEntry{device: device})
	return e.Radio
}

// RadioCount returns the number of records.
func (sn *Snapshot) RadioCount() int { return sn.radios.byDevice.Len() }

// IsBlocked reports whether a device is shut out.
func (sn *Snapshot) IsBlocked(device ueid.Device) bool {
	_, blocked := sn.radios.blocked.Get(radioEntry{device: device})
	return blocked
}

// Radios returns the records of the devices from first on, in order.
func (sn *Snapshot) Radios(first ueid.Device) iter.Seq[*store.Radio] {
	return recordsFrom(sn.radios.byDevice, first)
}

// BlockedRadios is Radios for those that are blocked.
func (sn *Snapshot) BlockedRadios(first ueid.Device) iter.Seq[*store.Radio] {
	return recordsFrom(sn.radios.blocked, first)
}

func recordsFrom(set sorted.Set[radioEntry], first ueid.Device) iter.Seq[*store.Radio] {
	return func(yield func(*store.Radio) bool) {
		for e := range set.From(radioEntry{device: first}) {
			if !yield(e.Radio) {
				return
			}
		}
	}
}

// RadiosNamed returns the records with a name, in any case: at most one for each domain.
func (sn *Snapshot) RadiosNamed(name string) (found []*store.Radio) {
	for e := range sn.radios.byName.From(nameEntry{&store.Radio{Name: name}}) {
		if compareFolded(e.Name, name) != 0 {
			break
		}
		found = append(found, e.Radio)
	}
	return found
}

// RadiosByName returns the records that have a name, in natural order, from a name and a device on.
func (sn *Snapshot) RadiosByName(name string, first ueid.Device) iter.Seq[*store.Radio] {
	return func(yield func(*store.Radio) bool) {
		for e := range sn.radios.byName.From(nameEntry{&store.Radio{Name: name, Device: first}}) {
			if !yield(e.Radio) {
				return
			}
		}
	}
}

// RadiosLabelled is Radios for those with a label, in any case.
func (sn *Snapshot) RadiosLabelled(key, value string, first ueid.Device) iter.Seq[*store.Radio] {
	label := key + "\t" + value
	probe := labelEntry{&store.Radio{Device: first, Labels: store.Pairs(label)}, 0, int32(len(label))}
	return func(yield func(*store.Radio) bool) {
		for e := range sn.radios.byLabel.From(probe) {
			if compareFolded(e.label(), label) != 0 || !yield(e.Radio) {
				return
			}
		}
	}
}

// HasLabel reports whether a record, which may be nil, has a label, in any case.
func HasLabel(r *store.Radio, key, value string) bool {
	return r != nil && value != "" && compareFolded(r.Labels.Get(strings.ToLower(key)), value) == 0
}

package provision

import (
	"context"
	"maps"
	"slices"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
)

// Set is a change to some values of some documents.
type Set struct {
	// Kinds are those that the documents may have. A path without a kind is of the first, unless the document's name leaves only one.
	Kinds []mcs.Kind
	// Documents are named as people do; All stands for every one in Domain, or in the caller's reach.
	Documents []Ref
	All       bool
	Domain    string
	// Settings have their paths as they were typed, [KIND:]PATH.
	Settings []mcs.Setting
	Condition
}

// Set changes, adds and removes values of documents, all or none. No other byte of them changes.
func (s *Service) Set(ctx context.Context, who auth.Principal, set Set, opt WriteOptions) (*Plan, error) {
	return s.write(ctx, who, opt, func(d *draft) error {
		b, err := newBulkEdit(d, set)
		if err != nil {
			return err
		}
		if err := b.choose(); err != nil {
			return err
		}
		for _, key := range slices.SortedFunc(maps.Keys(b.chosen), store.Key.Compare) {
			if err := b.edit(d.base.Document(key)); err != nil {
				return err
			}
		}
		d.actOn("set")
		return nil
	})
}

// bulkEdit works out which settings of a Set go to which document, and makes them.
type bulkEdit struct {
	Set
	d *draft
	// kinds has the kind in front of each setting's path, or 0.
	kinds []mcs.Kind
	// chosen has the indexes of each document's settings, in order.
	chosen map[store.Key][]int
	// asPattern is chosen, by the note of a profile that was made from the document.
	asPattern map[string][]int
	// meant has the whole path that each setting named in the first document of a kind.
	meant map[settingInKind]string
}

type settingInKind struct {
	index int
	kind  mcs.Kind
}

func newBulkEdit(d *draft, set Set) (*bulkEdit, error) {
	switch {
	case len(set.Settings) == 0:
		return nil, Refuse(CodeInvalidRequest, "no value is given; give a path and its value, or a path to remove")
	case set.All == (len(set.Documents) > 0):
		return nil, Refuse(CodeInvalidRequest, "name the documents to change or choose all of them, and not both")
	}
	b := &bulkEdit{Set: set, d: d, chosen: map[store.Key][]int{}, meant: map[settingInKind]string{}}
	b.Settings = slices.Clone(set.Settings)
	for i, s := range set.Settings {
		kind, path, err := mcs.SplitPath(s.Path)
		if err != nil {
			return nil, Refuse(CodeInvalidName, "%v", err)
		}
		if kind != 0 && !slices.Contains(set.Kinds, kind) {
			return nil, Refuse(CodeInvalidRequest, "%.200q is a value of %s, and only %s can be changed here", s.Path, kind, mcs.Names(set.Kinds))
		}
		b.kinds, b.Settings[i].Path = append(b.kinds, kind), path
	}
	return b, nil
}

// choose finds the documents. Each name must get a setting, and each setting a document.
func (b *bulkEdit) choose() error {
	scope, err := scopeOf(b.d.base, b.d.who, b.Domain)
	if err != nil {
		return err
	}
	if b.All {
		for doc := range b.d.base.OfKinds(b.Kinds...) {
			if inScope(scope, doc.Key.Domain) {
				b.assign(doc.Key, b.Kinds[0])
			}
		}
	}
	for _, ref := range b.Documents {
		keys, err := findKeys(b.d.base, b.d.who, ref)
		if err != nil {
			return err
		}
		if !slices.Contains(b.Kinds, keys[0].Kind) {
			return Refuse(CodeInvalidRequest, "%s is of the kind %s, and only %s can be changed here", ref, keys[0].Kind, mcs.Names(b.Kinds))
		}
		usual, assigned := b.Kinds[0], false
		if len(keys) == 1 {
			usual = keys[0].Kind
		}
		for _, key := range keys {
			assigned = b.assign(key, usual) || assigned
		}
		if !assigned {
			return Refuse(CodeInvalidRequest, "no value is for %s; put its kind in front of the path, as in %s:%s", b.d.base.Label(keys[0]), keys[0].Kind, b.Settings[0].Path)
		}
	}
	return b.checkEachSettingIsUsed()
}

// assign gives a document the settings of its kind, and reports whether there is one.
func (b *bulkEdit) assign(key store.Key, usual mcs.Kind) bool {
	for i, kind := range b.kinds {
		fits := kind == key.Kind || (kind == 0 && usual == key.Kind)
		if fits && !slices.Contains(b.chosen[key], i) {
			b.chosen[key] = append(b.chosen[key], i)
		}
	}
	slices.Sort(b.chosen[key])
	return len(b.chosen[key]) > 0
}

func (b *bulkEdit) checkEachSettingIsUsed() error {
	used := make([]bool, len(b.Settings))
	for _, indexes := range b.chosen {
		for _, i := range indexes {
			used[i] = true
		}
	}
	i := slices.Index(used, false)
	if i < 0 {
		return nil
	}
	kind := b.kinds[i]
	if kind == 0 {
		kind = b.Kinds[0]
	}
	return Refuse(CodeNotFound, "%.200q is a value of %s, and no document of that kind is chosen; choose one, or put the right kind in front of the path", b.Settings[i].Path, kind)
}

func (b *bulkEdit) edit(doc *catalog.Document) error {
	key, label := doc.Key, b.d.base.Label(doc.Key)
	if err := b.check(key, doc); err != nil {
		return err
	}
	var settings []mcs.Setting
	for _, i := range b.chosen[key] {
		settings = append(settings, b.Settings[i])
	}
	return b.d.editText(doc, b.noteFor(doc), func(text []byte) ([]byte, error) {
		edited, paths, err := mcs.EditPaths(text, key.Kind, settings)
		if err != nil {
			return nil, refuseEdit(label, err, b.otherKindFor(key))
		}
		for n, i := range b.chosen[key] {
			setting := settingInKind{i, key.Kind}
			if other, known := b.meant[setting]; known && other != paths[n] {
				return nil, Refuse(CodeAmbiguous, "%.200q is %s in %s, and %s in another of those chosen; give the whole path", b.Settings[i].Path, paths[n], label, other)
			}
			b.meant[setting] = paths[n]
		}
		return edited, nil
	})
}

// noteFor keeps an imported profile one that follows its pattern, if the pattern gets the same values.
func (b *bulkEdit) noteFor(doc *catalog.Document) string {
	if b.asPattern == nil {
		b.asPattern = map[string][]int{}
		for key, settings := range b.chosen {
			b.asPattern[importedNote+key.String()] = settings
		}
	}
	if slices.Equal(b.asPattern[doc.Note], b.chosen[doc.Key]) {
		return doc.Note
	}
	return ""
}

// otherKindFor returns advice if a path that a document lacks, and that names no kind, is one of another kind.
func (b *bulkEdit) otherKindFor(key store.Key) string {
	has := func(doc *catalog.Document, path string) bool {
		e, err := mcs.Open(doc.Copy, doc.Key.Kind)
		if err == nil {
			_, _, err = e.Resolve(path, true)
		}
		return err == nil
	}
	for _, i := range b.chosen[key] {
		path := b.Settings[i].Path
		if b.kinds[i] != 0 || has(b.d.base.Document(key), path) {
			continue
		}
		tried := map[mcs.Kind]bool{}
		for other := range b.d.base.OfKinds(b.Kinds...) {
			if other.Key.Domain != key.Domain || tried[other.Key.Kind] {
				continue
			}
			tried[other.Key.Kind] = true
			if has(other, path) {
				return "; for the value of " + other.Key.Kind.String() + ", write " + other.Key.Kind.String() + ":" + path
			}
		}
	}
	return ""
}

// refuseEdit words the error of an edit: a path that names no one value, or a value that does not fit.
func refuseEdit(label string, err error, advice string) error {
	code := CodeInvalidDocument
	if mcs.IsPathError(err) {
		code = CodeInvalidName
	}
	return Refuse(code, "%s: %v%s", label, err, advice)
}

// editText adds to the draft what edit makes of a document's current text. edit's error is returned as it is.
func (d *draft) editText(doc *catalog.Document, note string, edit func(text []byte) ([]byte, error)) error {
	current, err := d.s.store.Revision(d.ctx, doc.Key, doc.Number)
	if err != nil {
		return err
	}
	p := putAt(doc.Key, nil)
	p.XUI, p.File, p.from, p.note = doc.Owner, d.base.Label(doc.Key), doc.Key, note
	if p.Text, err = edit(current.Text); err != nil {
		return err
	}
	return d.put(p)
}

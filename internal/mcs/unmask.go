package mcs

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/beevik/etree"

	"mcprov/internal/schema"
	"mcprov/internal/xmldoc"
)

// MaskError says that a mask cannot be given its secret back. It never holds a secret.
type MaskError struct {
	Line    int
	Message string
}

func (e *MaskError) Error() string { return e.Message }

// MayHoldMask reports whether a text has a mask, or something that may have been one.
func MayHoldMask(text []byte) bool { return bytes.Contains(text, []byte("***")) }

// Unmask undoes MaskText: it returns an edited text with the stored text's secrets in place of
// its masks. Unmask(MaskText(stored), stored) is stored.
//
// A secret goes back only to where it was, and so to where it is masked again: under the same
// names from the root down and, if it is a URI's password, with the same scheme, user and
// host. Any other mask is a *MaskError. A text that is not well-formed is returned as it is.
func Unmask(edited, stored []byte) ([]byte, error) {
	now, wellFormed := readPlaces(edited)
	was, readable := readPlaces(stored)
	if !wellFormed || !readable || bytes.Equal(edited, stored) {
		return edited, nil
	}
	u := &unmasker{comments: map[string][]string{}, ordinary: map[string]bool{}}
	u.noteStored(was)
	if !u.hidesSome {
		return edited, nil
	}
	if err := u.element(now, was); err != nil {
		return nil, err
	}
	if err := u.checkComments(); err != nil {
		return nil, err
	}
	slices.SortFunc(u.fills, func(a, b fill) int { return a.start - b.start })
	var out []byte
	done := 0
	for _, f := range u.fills {
		out = append(append(out, edited[done:f.start]...), f.with...)
		done = f.end
	}
	return append(out, edited[done:]...), nil
}

// place is an element, or an attribute, with what is written in it.
type place struct {
	name, path string // by local names, without positions; an attribute's name begins with @
	line       int
	text       string // its own, decoded
	secret     bool   // by its name, or that of an element around it
	// pieces are what stands between an element's tags and those of its children, or between an attribute's quotes.
	pieces   []piece
	quote    byte // 0 for an element
	children []*place
	// hides and masked say whether it, or a place below it, has a secret or a mask.
	hides, masked bool
}

type piece struct {
	start   int
	written string
}

func (p piece) isBlank() bool { return strings.TrimSpace(p.written) == "" }

// isMask reports whether the piece is what MaskText makes of a secret of one line or more.
func (p piece) isMask() bool {
	return !p.isBlank() && !slices.ContainsFunc(strings.Fields(p.written), func(word string) bool { return word != Masked })
}

func readPlaces(text []byte) (document *place, wellFormed bool) {
	doc, err := xmldoc.Parse(text)
	if err != nil {
		return nil, false
	}
	document = &place{line: 1}
	document.readContent(doc, string(text), &doc.Element, 0, len(text))
	return document, true
}

func (p *place) add(name string, line int) *place {
	child := &place{name: name, path: schema.JoinPath(p.path, name), line: line, secret: p.secret || schema.SecretName(strings.TrimPrefix(name, "@"))}
	p.children = append(p.children, child)
	return child
}

func (p *place) readContent(doc *xmldoc.Document, text string, e *etree.Element, start, end int) {
	p.text = ownText(e)
	for element := range e.ChildElementsSeq() {
		source := doc.Source(element)
		p.pieces = append(p.pieces, piece{start, text[start:source.Start]})
		start = source.End
		child := p.add(element.Tag, source.Line)
		for i, a := range element.Attr {
			at := source.Attrs[i]
			attr := child.add("@"+a.Key, at.Line)
			if xmldoc.IsDeclaration(a) {
				// A declaration is never a secret by its name, so it must not pass for the attribute of that name.
				attr.name, attr.secret = "@xmlns:"+a.Key, false
			}
			attr.text, attr.quote, attr.pieces = a.Value, text[at.End-1], []piece{{at.ValueStart, text[at.ValueStart : at.End-1]}}
			attr.summarize()
		}
		child.readContent(doc, text, element, source.ContentStart, source.ContentEnd)
	}
	p.pieces = append(p.pieces, piece{start, text[start:end]})
	p.summarize()
}

func (p *place) summarize() {
	p.hides = p.hidesOwn() || slices.ContainsFunc(p.children, func(child *place) bool { return child.hides })
	p.masked = p.hasOwnMask() || slices.ContainsFunc(p.children, func(child *place) bool { return child.masked })
}

// hidesOwn reports whether MaskText hides some of the place's own value.
func (p *place) hidesOwn() bool {
	if p.secret {
		return slices.ContainsFunc(p.pieces, func(s piece) bool { return !s.isBlank() })
	}
	// MaskText takes a comment within a CDATA section for a comment.
	return schema.HasURIPassword(p.text) || (strings.Contains(p.text, "<!--") && string(maskComments([]byte(p.text))) != p.text)
}

// hasOwnMask also takes a secret of a few stars for one: somebody's finger slipped.
func (p *place) hasOwnMask() bool {
	stars := strings.TrimSpace(p.text)
	return strings.Contains(p.text, Masked) || (p.secret && len(stars) >= 3 && strings.Trim(stars, "*") == "")
}

// fill replaces some bytes of the edited text.
type fill struct {
	start, end int
	with       string
}

type unmasker struct {
	fills     []fill
	hidesSome bool
	// ordinary has the paths at which the stored text has stars that hide nothing.
	ordinary map[string]bool
	// comments has the stored comments that are still to be put back, by their masked form.
	comments map[string][]string
	// strayComment is the line of an element with a masked comment that is none of those.
	strayComment int
}

func (p *place) comments() (found []piece) {
	for _, s := range p.pieces {
		for _, at := range xmldoc.Markup.FindAllStringIndex(s.written, -1) {
			if written := s.written[at[0]:at[1]]; strings.HasPrefix(written, "<!--") {
				found = append(found, piece{s.start + at[0], written})
			}
		}
	}
	return found
}

// withLF is for comparing what may have been through a browser's form.
func withLF(text string) string { return strings.ReplaceAll(text, "\r\n", "\n") }

func (u *unmasker) noteStored(p *place) {
	if p.hidesOwn() {
		u.hidesSome = true
	} else {
		if p.hasOwnMask() {
			u.ordinary[p.path] = true
		}
		for _, c := range p.comments() {
			shown := string(maskComments([]byte(c.written)))
			u.hidesSome = u.hidesSome || shown != c.written
			if strings.Contains(shown, Masked) {
				u.comments[withLF(shown)] = append(u.comments[withLF(shown)], c.written)
			}
		}
	}
	for _, child := range p.children {
		u.noteStored(child)
	}
}

// element fills the masks at and below an edited place. was is the place that it was, or nil.
func (u *unmasker) element(now, was *place) error {
	if err := u.value(now, was); err != nil {
		return err
	}
	pairs, err := pairChildren(now, was)
	if err != nil {
		return err
	}
	for _, child := range now.children {
		if err := u.element(child, pairs[child]); err != nil {
			return err
		}
	}
	return nil
}

func (u *unmasker) value(now, was *place) error {
	hadSecret := was != nil && was.hidesOwn()
	switch {
	case !now.hasOwnMask(), !hadSecret && u.ordinary[now.path]:
		u.putBackComments(now)
		return nil
	case !hadSecret:
		return refuseMask(now, "stands for no secret that the stored document has there; a secret cannot be moved, copied or renamed unseen, so put it back where it was, or give the secret itself")
	case now.text == was.text:
		return nil // the secret itself has stars in it
	case now.secret:
		if !u.putBackPieces(now, was) {
			return refuseMask(now, "has been altered; leave the mask as it was to keep the secret, or replace all of it with a new secret")
		}
		return nil
	case isShownForm(now, was):
		for i, s := range now.pieces {
			u.replace(now, s, was.pieces[i].written)
		}
		return nil
	}
	value, ok := UnmaskValue(now.text, was.text, false)
	if !ok || len(now.pieces) > 1 {
		return refuseMask(now, "is no longer in the URI that it was in; a password stays with its scheme, user and host, so put those back, or give the password itself")
	}
	u.replace(now, now.pieces[0], Slot{IsAttr: now.quote != 0}.Escape(value))
	return nil
}

func refuseMask(at *place, why string) error {
	return &MaskError{Line: at.line, Message: fmt.Sprintf("the mask %s in %.80s %s", Masked, strings.TrimPrefix(at.name, "@"), why)}
}

// isShownForm reports whether an edited value that is no secret by its name is just as MaskText shows the stored one.
func isShownForm(now, was *place) bool {
	return slices.EqualFunc(now.pieces, was.pieces, func(edited, stored piece) bool {
		if edited.isBlank() || edited.isMask() {
			return edited.isBlank() == stored.isBlank()
		}
		written := []byte(stored.written)
		return withLF(edited.written) == withLF(string(maskPasswords(written))) || withLF(edited.written) == withLF(string(maskComments(written)))
	})
}

// putBackPieces fills the masks of a secret, unless there are more or fewer than it has pieces, or stars beside them.
func (u *unmasker) putBackPieces(now, was *place) bool {
	masks := slices.DeleteFunc(slices.Clone(now.pieces), func(s piece) bool { return !strings.Contains(s.written, "***") })
	secrets := slices.DeleteFunc(slices.Clone(was.pieces), piece.isBlank)
	if len(masks) != len(secrets) || slices.ContainsFunc(masks, func(s piece) bool { return !s.isMask() }) {
		return false
	}
	for i, mask := range masks {
		u.replace(now, mask, secrets[i].written)
	}
	return true
}

func (u *unmasker) replace(in *place, s piece, written string) {
	// The attribute may have had the other kind of quotes.
	switch in.quote {
	case '"':
		written = strings.ReplaceAll(written, `"`, "&quot;")
	case '\'':
		written = strings.ReplaceAll(written, "'", "&apos;")
	}
	u.fills = append(u.fills, fill{s.start, s.start + len(s.written), written})
}

func (u *unmasker) putBackComments(now *place) {
	for _, c := range now.comments() {
		shown := withLF(string(maskComments([]byte(c.written))))
		waiting := u.comments[shown]
		switch {
		case len(waiting) > 0:
			u.comments[shown] = waiting[1:]
			if shown == withLF(c.written) {
				u.replace(now, c, waiting[0])
			}
		case strings.Contains(c.written, Masked):
			u.strayComment = cmp.Or(u.strayComment, now.line)
		}
	}
}

// checkComments refuses to put stars in place of a comment that hides a secret.
func (u *unmasker) checkComments() error {
	for shown, waiting := range u.comments {
		lost := slices.ContainsFunc(waiting, func(written string) bool { return withLF(written) != shown })
		if lost && u.strayComment != 0 {
			return &MaskError{Line: u.strayComment, Message: "a comment that hides a secret behind " + Masked + " has been altered; leave it as it was, or remove all of it"}
		}
	}
	return nil
}

// UnmaskValue undoes the masking of one value, and reports whether each of its masks stood for
// a secret of the stored value. secret says that the whole value is one, as Slot.Secret does.
func UnmaskValue(edited, stored string, secret bool) (string, bool) {
	if stored != "" && edited == maskValue(stored, secret) {
		return stored, true
	}
	if secret {
		return "", false
	}
	value, ok := schema.RestoreURIPasswords(edited, stored, Masked)
	return value, ok && maskValue(value, false) == maskValue(edited, false)
}

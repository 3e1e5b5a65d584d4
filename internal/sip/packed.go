package sip

import (
	"encoding/binary"
	"encoding/hex"
	"slices"
	"strings"
	"unique"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/ueid"
)

// packed is a subscription's terms, and the state that its subscriber last confirmed,
// as they rest in memory. As structs they take three times the room, in some twenty
// objects for the garbage collector to follow. This form is never stored.
type packed struct {
	text string
	// rights are the subscriber without a name or an identity, which most have in common.
	rights unique.Handle[auth.Principal]
	radio  ueid.Device
}

func pack(t *terms, told []provision.Tagged) packed {
	who := t.subscriber.Who
	w := packer{data: make([]byte, 0, 512), words: firstWords(t.subscriber.Radio)}
	w.number(uint64(t.cseq))
	w.hop(t.Hop)
	w.flag(t.omitRemoved)
	for _, text := range []string{t.CallID, t.Local, t.Remote, t.Target} {
		w.text(text)
	}
	for _, word := range []string{t.Event, who.Name, who.Identity} {
		w.word(word)
	}
	packList(&w, t.Routes, w.text)
	packList(&w, t.users, w.word)
	packList(&w, t.uris, w.path)
	packList(&w, told, func(doc provision.Tagged) {
		w.path(doc.Path)
		w.tag(doc.Tag)
	})
	who.Name, who.Identity = "", ""
	return packed{text: string(w.data), rights: unique.Make(who), radio: t.subscriber.Radio}
}

// unpack returns what pack was given, as the caller's own copy.
func (p packed) unpack() (t *terms, told []provision.Tagged) {
	r := unpacker{rest: p.text, words: firstWords(p.radio)}
	t = &terms{subscriber: provision.Subscriber{Who: p.rights.Value(), Radio: p.radio}}
	t.cseq = uint32(r.number())
	t.Hop = r.hop()
	t.omitRemoved = r.flag()
	t.CallID, t.Local, t.Remote, t.Target = r.text(), r.text(), r.text(), r.text()
	t.Event, t.subscriber.Who.Name, t.subscriber.Who.Identity = r.word(), r.word(), r.word()
	t.Routes = unpackList(&r, r.text)
	t.users = unpackList(&r, r.word)
	t.uris = unpackList(&r, r.path)
	told = unpackList(&r, func() provision.Tagged { return provision.Tagged{Path: r.path(), Tag: r.tag()} })
	return t, told
}

func (p packed) terms() *terms {
	t, _ := p.unpack()
	return t
}

// commonWords are those that most subscriptions have.
var commonWords = func() []string {
	words := []string{"", eventPackage, "users", "global"}
	for _, kind := range mcs.Kinds {
		words = append(words, kind.AUID(), kind.DocumentName(0))
	}
	return words
}()

// firstWords are those that need never be written: the common ones, and the radio's URN with and without its prefix.
func firstWords(radio ueid.Device) []string {
	urn := radio.String()
	words := append(make([]string, 0, len(commonWords)+8), commonWords...)
	return append(words, urn, urn[strings.LastIndexByte(urn, ':')+1:])
}

// maxWords keeps a word's number within one byte, and the search for it short.
const maxWords = 127

// packer writes a word in full the first time, and after that its number among the words.
type packer struct {
	data  []byte
	words []string
}

// unpacker reads what a packer wrote, and so checks nothing.
type unpacker struct {
	rest  string
	words []string
}

func (w *packer) number(n uint64) { w.data = binary.AppendUvarint(w.data, n) }

func (r *unpacker) number() uint64 {
	n, size := binary.Uvarint([]byte(r.rest[:min(len(r.rest), binary.MaxVarintLen64)]))
	r.rest = r.rest[size:]
	return n
}

func (w *packer) flag(set bool) {
	if set {
		w.number(1)
	} else {
		w.number(0)
	}
}

func (r *unpacker) flag() bool { return r.number() == 1 }

func (w *packer) text(text string) {
	w.number(uint64(len(text)))
	w.data = append(w.data, text...)
}

func (r *unpacker) text() string {
	size := r.number()
	text := r.rest[:size]
	r.rest = r.rest[size:]
	return text
}

func (w *packer) word(word string) {
	number := slices.Index(w.words, word) + 1
	w.number(uint64(number))
	if number == 0 {
		w.text(word)
		w.words = withWord(w.words, word)
	}
}

func (r *unpacker) word() string {
	if number := r.number(); number > 0 {
		return r.words[number-1]
	}
	word := r.text()
	r.words = withWord(r.words, word)
	return word
}

func withWord(words []string, word string) []string {
	if len(words) == maxWords {
		return words
	}
	return append(words, word)
}

func (w *packer) path(path string) { packList(w, strings.Split(path, "/"), w.word) }

func (r *unpacker) path() string { return strings.Join(unpackList(r, r.word), "/") }

// tag writes any text. It is short for an entity tag, which is a hash in hexadecimal, perhaps with a hyphen and a radio's URN.
func (w *packer) tag(tag string) {
	digits, radio, hasRadio := strings.Cut(tag, "-")
	hash, _ := hex.DecodeString(digits) // the next line checks it
	isHash := hex.EncodeToString(hash) == digits
	w.flag(isHash)
	if isHash {
		w.text(string(hash))
	} else {
		w.text(digits)
	}
	w.flag(hasRadio)
	if hasRadio {
		w.word(radio)
	}
}

func (r *unpacker) tag() string {
	isHash, tag := r.flag(), r.text()
	if isHash {
		tag = hex.EncodeToString([]byte(tag))
	}
	hasRadio := r.flag()
	if hasRadio {
		tag += "-" + r.word()
	}
	return tag
}

func (w *packer) hop(h hop) {
	address, _ := h.Address.MarshalBinary() // it cannot fail
	w.text(string(address))
	w.number(uint64(h.OwnPort))
	w.flag(h.TCP)
}

func (r *unpacker) hop() (h hop) {
	_ = h.Address.UnmarshalBinary([]byte(r.text())) // MarshalBinary wrote it
	h.OwnPort, h.TCP = uint16(r.number()), r.flag()
	return h
}

func packList[T any](w *packer, list []T, write func(T)) {
	w.number(uint64(len(list)))
	for _, item := range list {
		write(item)
	}
}

func unpackList[T any](r *unpacker, read func() T) []T {
	count := int(r.number())
	list := slices.Grow([]T(nil), count)
	for range count {
		list = append(list, read())
	}
	return list
}

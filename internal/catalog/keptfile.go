package catalog

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"slices"
	"time"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/store/codec"
	"mcprov/internal/ueid"
)

// The file of a kept snapshot is keptMagic and then pieces, each with its length
// before it and its CRC-32C after it. A step is some pieces, of which the last has
// Ends set. The first step is a whole state, and each later one a change.
const keptMagic = "mcprov snapshot 1\n"

// claimsInPiece bounds the memory that writing a fleet's claims takes.
const claimsInPiece = 50_000

var (
	castagnoli     = crc32.MakeTable(crc32.Castagnoli)
	errKeptDamaged = errors.New("it is damaged, or another release wrote it")
)

// piece is part of a step. Claims of a whole state come in pieces of their own.
type piece struct {
	Claims store.ClaimRun
	Ends   bool

	Change   store.Change
	Trees    []store.Tree
	Trail    []store.AuditEntry // what the step adds
	Restored time.Time
	// InStep is when the snapshot was the store's state.
	InStep time.Time
}

// claimsField begins each piece of claims, and no other.
const claimsField = 1

func pieceLayout(c *codec.Coder, p *piece) {
	codec.Field(c, claimsField, codec.ClaimRun, &p.Claims)
	codec.Field(c, 2, codec.Bool, &p.Ends)
	codec.Field(c, 3, codec.Change, &p.Change)
	codec.Field(c, 4, codec.List(codec.Tree), &p.Trees)
	codec.Field(c, 5, codec.List(codec.AuditEntry), &p.Trail)
	codec.Field(c, 6, codec.Time, &p.Restored)
	codec.Field(c, 7, codec.Time, &p.InStep)
	codec.End(c)
}

func writePiece(w io.Writer, p piece) error {
	data := codec.Append(make([]byte, 8), pieceLayout, p)
	binary.BigEndian.PutUint64(data, uint64(len(data)-8))
	_, err := w.Write(binary.BigEndian.AppendUint32(data, crc32.Checksum(data, castagnoli)))
	return err
}

// writeWhole writes the start of a file.
func writeWhole(w io.Writer, sn *Snapshot, inStep time.Time) error {
	if _, err := io.WriteString(w, keptMagic); err != nil {
		return err
	}
	var run []store.Claim
	for doc := range sn.OfKinds(mcs.Kinds...) {
		claims := sn.Claims.Of(doc.Key)
		left := claims.Len()
		for claim := range claims.All() {
			run = append(run, claim)
			left--
			if len(run) < claimsInPiece && left > 0 {
				continue
			}
			if err := writePiece(w, piece{Claims: store.ClaimRun{Template: doc.Key, Claims: run}}); err != nil {
				return err
			}
			run = run[:0]
		}
	}
	return writePiece(w, piece{Ends: true, Change: sn.state(), Trees: sn.treesBeyond(&Snapshot{}), Trail: sn.trail, Restored: sn.restored, InStep: inStep})
}

// state returns what Load gives for the snapshot, but for the claims.
func (sn *Snapshot) state() store.Change {
	state := store.Change{Version: sn.Version, ServerKey: sn.ServerKey, RenderVersion: sn.RenderVersion, LostAt: sn.LostAt, Tokens: sn.Tokens()}
	for e := range sn.documents.All() {
		state.Documents = append(state.Documents, e.doc.Revision)
	}
	for radio := range sn.Radios(ueid.Device{}) {
		state.Radios = append(state.Radios, *radio)
	}
	state.SignIns = slices.Collect(sn.SignIns())
	for e := range sn.dmAccounts.All() {
		state.DMAccounts = append(state.DMAccounts, e.DMAccount)
	}
	sn.rolloutState(&state)
	return state
}

// treesBeyond returns the trees that the snapshot serves and an earlier one did not.
func (sn *Snapshot) treesBeyond(earlier *Snapshot) (trees []store.Tree) {
	for hash, prepared := range sn.objects {
		if earlier.objects[hash] == nil {
			trees = append(trees, store.Tree{Hash: hash, Data: prepared.json.Bytes})
		}
	}
	return trees
}

// kept is what a file holds, up to its last whole step.
type kept struct {
	snapshot *Snapshot // without its MOs
	trees    map[store.Hash][]byte
	inStep   time.Time
	// torn is set if something follows that step.
	torn bool
}

// readKept folds a file into an empty snapshot. With accessOnly it leaves out what accessOf does.
func readKept(path string, empty *Snapshot, accessOnly bool) (*kept, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	pieces := pieceReader{r: bufio.NewReader(file), left: info.Size()}
	magic, err := pieces.take(uint64(len(keptMagic)))
	if err != nil || string(magic) != keptMagic {
		return nil, errKeptDamaged
	}
	k := &kept{snapshot: empty, trees: map[store.Hash][]byte{}}
	for pieces.left > 0 && !k.torn {
		step, err := pieces.step(accessOnly)
		k.torn = err != nil
		if err == nil {
			k.apply(step)
		}
	}
	if k.snapshot == empty {
		return nil, errKeptDamaged
	}
	if !k.torn {
		k.inStep = info.ModTime()
	}
	return k, nil
}

func (k *kept) apply(step piece) {
	next := k.snapshot.with(&step.Change)
	for _, entry := range step.Trail {
		next.trail = next.trail.with(&entry)
	}
	next.restored = step.Restored
	for _, tree := range step.Trees {
		k.trees[tree.Hash] = tree.Data
	}
	k.snapshot, k.inStep = next, step.InStep
}

type pieceReader struct {
	r    io.Reader
	left int64
}

func (r *pieceReader) take(size uint64) ([]byte, error) {
	if size > uint64(r.left) {
		return nil, errKeptDamaged
	}
	r.left -= int64(size)
	data := make([]byte, size)
	_, err := io.ReadFull(r.r, data)
	return data, err
}

// next returns an empty piece in place of claims that are not wanted, which it does not decode.
func (r *pieceReader) next(accessOnly bool) (piece, error) {
	length, err := r.take(8)
	if err != nil {
		return piece{}, err
	}
	data, err := r.take(binary.BigEndian.Uint64(length))
	if err != nil {
		return piece{}, err
	}
	sum, err := r.take(crc32.Size)
	if err != nil {
		return piece{}, err
	}
	if crc32.Update(crc32.Checksum(length, castagnoli), castagnoli, data) != binary.BigEndian.Uint32(sum) {
		return piece{}, fmt.Errorf("%w: a checksum fails", errKeptDamaged)
	}
	if accessOnly && bytes.HasPrefix(data, []byte{claimsField}) {
		return piece{}, nil
	}
	return codec.Read(data, pieceLayout)
}

// step returns the last piece of the next step, with the claims of those before it in its Change.
func (r *pieceReader) step(accessOnly bool) (piece, error) {
	var templates []store.Key
	runs := map[store.Key][][]store.Claim{}
	for {
		p, err := r.next(accessOnly)
		switch {
		case err != nil:
			return piece{}, err
		case p.Ends && accessOnly:
			p.Change, p.Trees = *accessOf(&p.Change), nil
			return p, nil
		case p.Ends:
			for _, key := range templates {
				p.Change.Claims = append(p.Change.Claims, store.ClaimChange{Template: key, Put: slices.Concat(runs[key]...)})
			}
			return p, nil
		case accessOnly:
			continue
		}
		key := p.Claims.Template
		if runs[key] == nil {
			templates = append(templates, key)
		}
		runs[key] = append(runs[key], p.Claims.Claims)
	}
}

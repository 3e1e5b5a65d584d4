package archive

import (
	"slices"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
	"mcprov/internal/store/format1"
)

// The types of frame. Those of records follow startFrame, in the order of recordTypes.
const (
	startFrame   = 1
	headerFrame  = 2
	abandonFrame = 0xFD
	lossFrame    = 0xFE
	endFrame     = 0xFF
)

type recordType struct {
	is     func(store.Record) bool
	append func([]byte, store.Record) []byte
	read   func([]byte) (store.Record, error)
}

func typeOf[T store.Record](layout func(*codec.Coder, *T)) recordType {
	return recordType{
		is:     func(r store.Record) bool { _, ok := r.(T); return ok },
		append: func(dst []byte, r store.Record) []byte { return codec.Append(dst, layout, r.(T)) },
		read:   func(data []byte) (store.Record, error) { return codec.Read(data, layout) },
	}
}

// recordTypes is part of the format, and in the order of a dump. A new type goes at the end.
var recordTypes = []recordType{
	typeOf(codec.Header), typeOf(codec.Tree), typeOf(codec.Revision), typeOf(codec.Current), typeOf(codec.ClaimRun),
	typeOf(codec.Token), typeOf(codec.DMAccount), typeOf(codec.AuditEntry), typeOf(codec.Undo), typeOf(codec.DMState),
	typeOf(codec.DeliveryRun),
	typeOf(codec.RadioRun), typeOf(codec.Rollout), typeOf(codec.RolloutLog),
	typeOf(codec.SignIn),
}

// format1Types never changes.
var format1Types = []recordType{
	typeOf(format1.Header), typeOf(format1.Tree), typeOf(format1.Revision), typeOf(format1.Current), typeOf(format1.ClaimRun),
	typeOf(format1.Token), typeOf(format1.DMAccount), typeOf(format1.AuditEntry), typeOf(format1.Undo), typeOf(format1.DMState),
	typeOf(format1.DeliveryRun),
}

// inOrder reports whether a run is sorted, as stores rely on.
func inOrder(r store.Record) bool {
	switch r := r.(type) {
	case store.ClaimRun:
		return slices.IsSortedFunc(r.Claims, store.Claim.Compare)
	case store.RadioRun:
		return slices.IsSortedFunc(r, store.Radio.Compare)
	case store.DeliveryRun:
		return slices.IsSortedFunc(r, func(a, b store.Delivery) int { return a.Compare(b.DeliveryKey) })
	}
	return true
}

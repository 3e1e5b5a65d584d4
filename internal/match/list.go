package match

import (
	"cmp"
	"iter"

	"mcprov/internal/sorted"
	"mcprov/internal/store"
)

// Compare orders hits by claim, then template.
func (h Hit) Compare(o Hit) int {
	return cmp.Or(h.Claim.Compare(o.Claim), h.Template.Compare(o.Template))
}

// List returns, in order, the claims of the wanted templates that come after a
// hit. The zero Hit comes before all. Its cost follows what is read, not what
// is skipped.
func (x *Index) List(wanted func(store.Key) bool, after Hit) iter.Seq[Hit] {
	return func(yield func(Hit) bool) {
		heads := minHeap[*head]{less: func(a, b *head) bool { return a.Compare(b.Hit) < 0 }}
		for _, t := range x.templates {
			if !wanted(t.key) {
				continue
			}
			h := &head{Hit: Hit{Template: t.key}, cursor: t.claims.Seek(after.Claim)}
			ok := h.advance()
			if ok && h.Compare(after) <= 0 {
				ok = h.advance()
			}
			if ok {
				heads.push(h)
			}
		}
		for heads.Len() > 0 && yield(heads.top().Hit) {
			more := heads.top().advance()
			if more {
				heads.fixTop()
			} else {
				heads.pop()
			}
		}
	}
}

// head is the next claim of one template.
type head struct {
	Hit
	cursor sorted.Cursor[store.Claim]
}

func (h *head) advance() (ok bool) {
	h.Claim, ok = h.cursor.Next()
	return ok
}

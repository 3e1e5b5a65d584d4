package match

import (
	"cmp"
	"container/heap"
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
		var heads merger
		for _, t := range x.templates {
			if !wanted(t.key) {
				continue
			}
			h := &head{Hit: Hit{Template: t.key}, cursor: t.claims.Seek(after.Claim)}
			if h.advance() && (h.Compare(after) > 0 || h.advance()) {
				heads = append(heads, h)
			}
		}
		heap.Init(&heads)
		for len(heads) > 0 && yield(heads[0].Hit) {
			if heads[0].advance() {
				heap.Fix(&heads, 0)
			} else {
				heap.Pop(&heads)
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

// merger implements heap.Interface.
type merger []*head

func (m merger) Len() int           { return len(m) }
func (m merger) Less(i, j int) bool { return m[i].Compare(m[j].Hit) < 0 }
func (m merger) Swap(i, j int)      { m[i], m[j] = m[j], m[i] }
func (m *merger) Push(h any)        { *m = append(*m, h.(*head)) }
func (m *merger) Pop() any {
	last := (*m)[len(*m)-1]
	*m = (*m)[:len(*m)-1]
	return last
}

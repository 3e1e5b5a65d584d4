package server

import "mcprov/internal/spare"

// spareThread keeps a staff request, which may be an import or a backup, from stalling radios.
type spareThread struct{}

func newSpareThread() *spareThread { return &spareThread{} }

func (*spareThread) offer() (done func()) {
	wakeMonitor()
	return spare.Offer()
}

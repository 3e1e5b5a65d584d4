package provision

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/trail"
)

// auditBatch is how many entries are read at a time, where all are wanted.
const auditBatch = 500

// trailIndex is built by the first search for a radio, and each later one adds what is new.
// So a server that nobody searches pays nothing, and every node and store does it alike.
type trailIndex struct {
	mu    sync.Mutex
	index *trail.Index
	// newest is the last entry in the index. If the store no longer has it, a restore or a failover replaced the trail.
	newest store.AuditEntry
}

// changesConcerning searches the trail for a radio, if it is within the reader's reach.
func (s *Service) changesConcerning(ctx context.Context, sn *catalog.Snapshot, who auth.Principal, req PreviewRequest) (*trail.Found, error) {
	domain, err := s.previewDomain(ctx, sn, who, req)
	if err != nil {
		return nil, err
	}
	device := req.Device
	radio := trail.Radio{Choice: choiceOf(device, sn.Radio(device)), Domain: domain, OnlyDomain: who.Domain}
	for _, kind := range mcs.Kinds {
		if doc := sn.AnswerIfUnblocked(kind, device, domain).Document; doc != nil {
			radio.Gets = append(radio.Gets, doc.Key)
		}
	}
	s.trail.mu.Lock()
	defer s.trail.mu.Unlock()
	if err := s.indexTrail(ctx); err != nil {
		return nil, err
	}
	return s.trail.index.Search(radio), nil
}

// indexTrail brings the index up to date. After an error it keeps what it has reached.
func (s *Service) indexTrail(ctx context.Context) error {
	t := &s.trail
	missing, continues, err := s.entriesAfter(ctx, t.newest)
	if err != nil {
		return err
	}
	if t.index == nil || !continues {
		t.index, t.newest = trail.NewIndex(), store.AuditEntry{}
	}
	reader := &traceReader{s: s, stated: map[store.Key]statedClaims{}}
	for _, e := range slices.Backward(missing) {
		trace, err := reader.read(ctx, e)
		if err != nil {
			return fmt.Errorf("reading what change %d touched: %w", e.ID, err)
		}
		t.index.Add(e.ID, trace)
		t.newest = e
	}
	return nil
}

// entriesAfter returns the entries after one, newest first and without their Details.
// If the store does not have that one, it returns all, and false.
func (s *Service) entriesAfter(ctx context.Context, known store.AuditEntry) (entries []store.AuditEntry, found bool, _ error) {
	// Mostly there is nothing new.
	filter := store.AuditFilter{Limit: 1}
	for {
		batch, err := s.store.Audit(ctx, filter)
		if err != nil {
			return nil, false, err
		}
		for _, e := range batch {
			if e.ID == known.ID && e.At.Equal(known.At) && e.Summary == known.Summary {
				return entries, true, nil
			}
			e.Details = nil
			entries, filter.Before = append(entries, e), e.ID
		}
		if len(batch) < filter.Limit {
			return entries, false, nil
		}
		filter.Limit = min(8*filter.Limit, auditBatch)
	}
}

// foundEntries returns the entries of the changes that were found, and that pass a filter with a Limit.
func (s *Service) foundEntries(ctx context.Context, found *trail.Found, filter store.AuditFilter) (entries []store.AuditEntry, _ error) {
	wanted := filter.Limit
	for size := wanted; len(entries) < wanted; size = max(size, auditBatch) {
		filter.IDs, filter.Limit = nil, wanted-len(entries)
		for id := range found.Before(filter.Before) {
			filter.IDs = append(filter.IDs, id)
			if len(filter.IDs) == size {
				break
			}
		}
		if filter.IDs == nil {
			break
		}
		batch, err := s.store.Audit(ctx, filter)
		if err != nil {
			return nil, err
		}
		entries, filter.Before = append(entries, batch...), filter.IDs[len(filter.IDs)-1]
	}
	return entries, nil
}

// concernLines says in words how a change concerns the radio that was searched for.
func concernLines(sn *catalog.Snapshot, events []trail.Event) []string {
	lines := make([]string, len(events))
	for i, e := range events {
		switch e.About {
		case trail.AboutRecord:
			lines[i] = recordConcerns[e.Op]
		case trail.AboutDMAccount:
			lines[i] = "changed its DM credentials"
		case trail.AboutRange:
			lines[i] = fmt.Sprintf(rangeConcerns[e.Op], e.Range, sn.Label(e.Document))
		case trail.AboutDocument:
			lines[i] = "changed " + sn.Label(e.Document) + ", which it gets"
		case trail.AboutFormerDocument:
			lines[i] = "changed " + sn.Label(e.Document) + ", which it got at the time"
		}
	}
	return lines
}

var (
	recordConcerns = map[trail.Op]string{trail.Put: "created its record", trail.Touched: "changed its record", trail.Removed: "removed its record"}
	rangeConcerns  = map[trail.Op]string{trail.Put: "added %s for %s", trail.Touched: "changed the note of %s for %s", trail.Removed: "removed %s from %s"}
)

package provision

import (
	"cmp"
	"context"
	"io"
	"strconv"
	"strings"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/rangefile"
)

var auditColumns = []string{"change", "time", "actor", "action", "summary", "reason", "concerns", "details"}

// maxCell keeps a cell below the 32,767 characters at which Excel starts another row.
const maxCell = 30_000

// ExportAudit returns a function that writes the entries that pass a filter as CSV, newest
// first: all of them, if limit is 0. A refusal comes before anything is written.
func (s *Service) ExportAudit(ctx context.Context, who auth.Principal, filter AuditFilter, limit int) (func(io.Writer) error, error) {
	page, err := s.Audit(ctx, who, filter, PageRequest{Limit: min(cmp.Or(limit, auditBatch), auditBatch)})
	if err != nil {
		return nil, err
	}
	return func(w io.Writer) error {
		var readErr error
		rows := func(yield func([]string) bool) {
			for written := 0; readErr == nil; page, readErr = s.Audit(ctx, who, filter, PageRequest{Cursor: page.Next, Limit: auditBatch}) {
				for _, e := range page.Items {
					written++
					if !yield(auditRow(e)) || written == limit {
						return
					}
				}
				if page.Next == "" {
					return
				}
			}
		}
		writeErr := rangefile.WriteTable(w, auditColumns, rows)
		return cmp.Or(readErr, writeErr)
	}, nil
}

func auditRow(e AuditEntry) []string {
	return []string{
		strconv.FormatUint(e.ID, 10), e.At.UTC().Format(time.RFC3339), e.Actor, e.Action, e.Summary, e.Reason,
		shorten(strings.Join(e.Concerns, "\n"), maxCell), shorten(strings.Join(e.Details, "\n"), maxCell),
	}
}

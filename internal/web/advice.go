package web

import (
	"cmp"
	"slices"

	"mcprov/internal/provision"
	"mcprov/internal/rangefile"
	"mcprov/internal/remedy"
)

// Advise returns a copy of a refusal in which each message ends in a front's words for its remedy.
func Advise(refusal *provision.Error, words remedy.Words) *provision.Error {
	advised := *refusal
	advised.Message = words.Advise(refusal.Message, refusal.Remedy)
	advised.Rows = AdviseRows(refusal.Rows, words)
	if refusal.Plan != nil {
		advised.Plan = AdvisePlan(refusal.Plan, words)
	}
	return &advised
}

// AdvisePlan returns a copy of a plan with its skipped rows in a front's words.
func AdvisePlan(plan *provision.Plan, words remedy.Words) *provision.Plan {
	advised := *plan
	advised.Skipped = AdviseRows(plan.Skipped, words)
	return &advised
}

// AdviseRows returns a copy of bad rows in a front's words, in place of another
// front's. A row keeps its message if the front has no words for its remedy.
func AdviseRows(rows []rangefile.RowError, words remedy.Words) []rangefile.RowError {
	rows = slices.Clone(rows)
	for i := range rows {
		row := &rows[i]
		if words[row.Remedy] != "" {
			row.Cause = cmp.Or(row.Cause, row.Message)
			row.Message = words.Advise(row.Cause, row.Remedy)
		}
	}
	return rows
}

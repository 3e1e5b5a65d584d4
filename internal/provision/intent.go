package provision

import (
	"slices"
	"strings"

	"mcprov/internal/store"
)

// tense words one clause of a summary. Clauses are written in the past, with their verb first.
type tense func(clause string) string

func pastTense(clause string) string { return clause }

// futureTense turns "added 2 ranges" into "will add 2 ranges". It reads only the verb, never the users' text after it.
func futureTense(clause string) string {
	verb, rest, _ := strings.Cut(clause, " ")
	if infinitives[verb] == "" {
		return clause
	}
	return "will " + infinitives[verb] + " " + rest
}

var infinitives = map[string]string{
	"aborted": "abort", "added": "add", "advanced": "advance", "blocked": "block", "cancelled": "cancel", "changed": "change",
	"created": "create", "ended": "end", "finished": "finish", "held": "hold", "removed": "remove", "replaced": "replace", "restored": "restore",
	"revoked": "revoke", "rotated": "rotate", "scheduled": "schedule", "set": "set", "started": "start", "tried": "try",
	"unblocked": "unblock", "undid": "undo", "updated": "update",
}

// markDryRun says of the plan that it is not carried out.
func (d *draft) markDryRun() {
	d.plan.DryRun, d.plan.Intent = true, d.summarize(futureTense)
	// The tag of a text with a secret comes from the time of its saving.
	secret := map[store.Key]bool{}
	for _, r := range slices.Concat(d.change.Documents, d.change.Tried) {
		secret[r.Key] = r.Secret
	}
	for i, doc := range d.plan.Documents {
		if secret[doc.Key()] {
			d.plan.Documents[i].ETag = ""
		}
	}
}

// Intent is String for a change that is not made yet.
func (c RadioChange) Intent() string { return futureTense(c.String()) }

package rangefile

import (
	"slices"
	"strings"
	"sync"
)

// maxStatuses bounds the different statuses of a table that are looked at.
const maxStatuses = 100

var (
	statusName = whole(`(?:device|radio|delivery|order|asset)?(?:status|state|condition)|zustand|etat|statut|estado|stato|toestand|stan|статус|상태|状态|状態`)
	// goneWord says, like otherWord, that a row's radio is not one to put into service.
	goneWord = sync.OnceValue(func() func(string) bool {
		return whole(`cancell?ed|lost|stolen|scrapped|disposed|decommissioned|storniert|verloren|gestohlen|ausgemustert|` +
			`annulee?|perdue?|volee?|cancelado|perdido|robado|annullato|perso|rubato|geannuleerd|gestolen`).MatchString
	})
)

// findStatus returns the column that says what has become of each radio, or absent.
func (l *layout) findStatus() int {
	for i, name := range l.names {
		if l.role(i) != roleIgnored && len(name) < 40 && statusName.MatchString(strings.Join(wordsOf(name), "")) {
			return i
		}
	}
	return absent
}

// isGone reports whether the status of the row says that its radio was sent back, cancelled or lost.
func (t *table) isGone() bool {
	if t.layout.status == absent {
		return false
	}
	status := t.rec.cell(t.layout.status)
	gone, known := t.statuses[status]
	if !known && len(t.statuses) < maxStatuses {
		gone = namesOthers(status) || slices.ContainsFunc(wordsOf(status), goneWord())
		t.statuses[strings.Clone(status)] = gone
	}
	return gone
}

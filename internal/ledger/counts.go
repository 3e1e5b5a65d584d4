package ledger

import (
	"iter"
	"sync/atomic"

	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// answerCounts are raised on the request path, so they are a plain array.
type answerCounts [store.ChannelDM + 1]mcs.PerKind[[ueid.LevelDefault + 1]atomic.Uint64]

// AnswerCount is how many requests of one sort were answered. Level 0 is no match.
type AnswerCount struct {
	Channel store.Channel
	Kind    mcs.Kind
	Level   ueid.Level
	Count   uint64
}

// Count adds an answer to the counts, and records nothing for its device.
func (l *Ledger) Count(answer catalog.Answer, channel store.Channel) {
	l.answers[channel][answer.Kind][answer.Level].Add(1)
}

// Answers returns every count since start-up, those that are 0 too.
func (l *Ledger) Answers() iter.Seq[AnswerCount] {
	return func(yield func(AnswerCount) bool) {
		for channel := store.ChannelXCAP; channel <= store.ChannelDM; channel++ {
			for _, kind := range mcs.Kinds {
				for level := range ueid.LevelDefault + 1 {
					if !yield(AnswerCount{channel, kind, level, l.answers[channel][kind][level].Load()}) {
						return
					}
				}
			}
		}
	}
}

// Package remedytest checks a front's words for the remedies.
package remedytest

import (
	"strings"
	"testing"

	"mcprov/internal/remedy"
)

// Covers fails a test unless each remedy has words, free of the texts that belong to other fronts.
func Covers(t *testing.T, words remedy.Words, foreign ...string) {
	t.Helper()
	for _, r := range remedy.All {
		if words[r] == "" {
			t.Errorf("%s has no words", r)
		}
		for _, text := range foreign {
			if strings.Contains(words[r], text) {
				t.Errorf("%s is worded %q; this front's users have no %q", r, words[r], text)
			}
		}
	}
}

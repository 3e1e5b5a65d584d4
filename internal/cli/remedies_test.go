package cli

import (
	"strings"
	"testing"

	"mcprov/internal/api"
	"mcprov/internal/remedy"
)

func TestEveryRemedyHasWords(t *testing.T) {
	for _, r := range remedy.All {
		if words := remedies[r]; words == "" || strings.Contains(words, api.Prefix) {
			t.Errorf("%s is worded %q; it needs words, with no route", r, words)
		}
	}
}

package cli

import (
	"testing"

	"mcprov/internal/api"
	"mcprov/internal/remedy/remedytest"
)

func TestEveryRemedyHasWords(t *testing.T) {
	remedytest.Covers(t, remedies, api.Prefix, "=true")
}

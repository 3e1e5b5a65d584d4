package mcs

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestEntryChanges(t *testing.T) {
	withGroups := func(names string) *Document {
		var entries strings.Builder
		for i, name := range strings.Fields(names) {
			fmt.Fprintf(&entries, `<entry index="%d"><uri-entry>sip:%s@x</uri-entry></entry>`, i, name)
		}
		d := read(edit(t, sampleText(t, MCPTTProfile, "published"), "<MCPTTGroupInfo[ >].*?</MCPTTGroupInfo>", "<MCPTTGroupInfo>"+entries.String()+"</MCPTTGroupInfo>"))
		if errors := d.Problems.Errors(); errors != nil {
			t.Fatal(errors)
		}
		return d
	}
	for after, want := range map[string][]string{
		"b c":     {"removed sip:a@x"},
		"a c d":   {"removed sip:b@x", "added sip:d@x"},
		"d a b c": {"added sip:d@x"},
		"a a b c": {"added sip:a@x"},
		// No entry gets another number, so the values say it all.
		"a b": nil, "a b c d": nil, "a d c": nil,
	} {
		var got []string
		for _, c := range EntryChanges(withGroups("a b c"), withGroups(after)) {
			got = append(got, fmt.Sprint(c.Op, " ", c.Entry))
			if c.List != "OnNetwork/MCPTTGroupList" {
				t.Errorf("%s: the list is %s", after, c.List)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", after, got, want)
		}
	}
}

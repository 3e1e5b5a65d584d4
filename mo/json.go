package mo

import (
	"encoding/json"
	"fmt"
)

type jsonTree struct {
	Type   string `json:"type"`
	Leaves []Leaf `json:"leaves"`
}

// MarshalJSON writes the tree's type and its Leaves. The root's name is not
// part of this form.
func (t Tree) MarshalJSON() ([]byte, error) {
	return json.Marshal(jsonTree{Type: t.Type, Leaves: appendLeaves([]Leaf{}, "", t.Children)})
}

// UnmarshalJSON replaces the tree's type and nodes, and keeps its Name.
// It ignores members that it does not know. On an error the tree is unchanged.
func (t *Tree) UnmarshalJSON(data []byte) error {
	var in *jsonTree
	if err := json.Unmarshal(data, &in); err != nil || in == nil {
		return err
	}
	read := New(t.Name, in.Type)
	seen := make(map[string]bool, len(in.Leaves))
	for i, l := range in.Leaves {
		if seen[l.Path] {
			return fmt.Errorf("leaves[%d]: node %q occurs twice", i, l.Path)
		}
		seen[l.Path] = true
		if err := read.Set(l.Path, l.Format, l.Value); err != nil {
			return fmt.Errorf("leaves[%d]: %w", i, err)
		}
	}
	*t = *read
	return nil
}

package mo_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"mcprov/mo"
)

func same[T any](t testing.TB, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func refused(t testing.TB, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want one with %q", err, want)
	}
}

func set(t testing.TB, tree *mo.Tree, path string, f mo.Format, value string) {
	t.Helper()
	if err := tree.Set(path, f, value); err != nil {
		t.Fatal(err)
	}
}

func pick[T any](r *rand.Rand, options ...T) T { return options[r.IntN(len(options))] }

// randomTree draws on few names, so that two trees have nodes in common.
func randomTree(r *rand.Rand) *mo.Tree {
	tree := mo.New("Root", pick(r, "", "urn:example:a&b:1.0"))
	for range r.IntN(25) {
		names := make([]string, 1+r.IntN(4))
		for i := range names {
			names[i] = pick(r, "A", "a", "1", "<é &>")
		}
		f := pick(r, mo.Chr, mo.Chr, mo.Int, mo.Bool, mo.Interior, mo.B64, mo.Bin, mo.Null, mo.XML, mo.Date, mo.Time, mo.Float)
		value := ""
		for f != mo.Interior && r.IntN(3) > 0 {
			value += pick(r, "1", " ", "\n", "\t", `"`, "'", "&amp;", "<", "]]", ">", "소방", "🚒")
		}
		_ = tree.Set(strings.Join(names, "/"), f, value) // a clash with a leaf leaves the tree as it is
	}
	return tree
}

func TestSetKeepsOrderAndOverwritesInPlace(t *testing.T) {
	var tree mo.Tree
	set(t, &tree, "B/y", mo.Chr, "old")
	set(t, &tree, "A", mo.Interior, "")
	set(t, &tree, "B/x", mo.Bool, "true")
	set(t, &tree, "B/y", mo.Int, "2")
	set(t, &tree, "B", mo.Interior, "")
	same(t, tree.Leaves(), []mo.Leaf{{"B/y", mo.Int, "2"}, {"B/x", mo.Bool, "true"}, {"A", mo.Interior, ""}})
	same(t, tree.Find("B").Format, mo.Interior)
	for _, path := range []string{"", "b", "B/", "/B", "B/y/z", "y"} {
		same(t, tree.Find(path), nil)
	}
}

func TestARefusedSetChangesNothing(t *testing.T) {
	for want, l := range map[string]mo.Leaf{
		"name is empty":         {"New//x", mo.Chr, ""},
		`".." cannot name`:      {"New/..", mo.Chr, ""},
		"with a space":          {"New/x ", mo.Chr, ""},
		"not a DM format":       {"New/x", "string", ""},
		"U+001B":                {"New/x", mo.Chr, "\x1b"},
		"not UTF-8":             {"New/\xff", mo.Chr, ""},
		`"Name" is a leaf`:      {"Name/x", mo.Chr, ""},
		`"T100" is a leaf`:      {"Timers/T100", mo.Interior, ""},
		`"Timers" is an inter`:  {"Timers", mo.Int, "1"},
		"node cannot have a va": {"New", mo.Interior, "v"},
		"more than 256 deep":    {strings.Repeat("a/", 256) + "a", mo.Chr, ""},
	} {
		tree := radio()
		refused(t, tree.Set(l.Path, l.Format, l.Value), want)
		same(t, tree, radio())
	}
}

func list(t testing.TB, n int) *mo.Tree {
	tree := mo.New("Root", "")
	for i := range n {
		if err := tree.Set("List/"+strconv.Itoa(i)+"/ID", mo.Int, strconv.Itoa(i)); err != nil {
			t.Fatal(err)
		}
	}
	return tree
}

func TestALongListMayBeEditedByHand(t *testing.T) {
	for name, edit := range map[string]func([]*mo.Node) []*mo.Node{
		"cut":      func(nodes []*mo.Node) []*mo.Node { return nodes[10:] },
		"emptied":  func([]*mo.Node) []*mo.Node { return nil },
		"reversed": func(nodes []*mo.Node) []*mo.Node { slices.Reverse(nodes); return nodes },
		"extended": func(nodes []*mo.Node) []*mo.Node { return append(nodes, &mo.Node{Name: "100", Format: mo.Interior}) },
	} {
		t.Run(name, func(t *testing.T) {
			tree := list(t, 100)
			parent := tree.Find("List")
			parent.Children = edit(parent.Children)
			for i := 110; i >= 0; i-- {
				set(t, tree, fmt.Sprintf("List/%d/ID", i), mo.Chr, "new")
				same(t, tree.Find(fmt.Sprintf("List/%d/ID", i)).Value, "new")
			}
			same(t, len(parent.Children), 111)
		})
	}
}

func TestACloneSharesNothing(t *testing.T) {
	tree := radio()
	clone := tree.Clone()
	same(t, clone, tree)
	set(t, clone, "Timers/T100", mo.Int, "9")
	set(t, clone, "Timers/T101", mo.Int, "9")
	same(t, tree, radio())
}

func TestStringShowsWhatWouldBeInvisible(t *testing.T) {
	tree := &mo.Tree{Children: []*mo.Node{
		{Name: "A\n", Format: mo.Interior, Children: []*mo.Node{{Name: "B", Value: "\x1b[2J\u202e"}, {Name: "C"}}},
		{Name: "D", Value: "소방 1"},
	}}
	same(t, tree.String(), `.
├── "A\n"
│   ├── B = "\x1b[2J\u202e"
│   └── C = ""
└── D = 소방 1
`)
}

func TestDiff(t *testing.T) {
	next := mo.New("Other", "")
	set(t, next, "Timers/T100", mo.Chr, "2")
	set(t, next, "Name/1", mo.Chr, "n")
	got, err := json.Marshal(mo.Diff(radio(), next))
	same(t, err, nil)
	same(t, string(got), `[{"path":"Name","op":"removed","old":"Fire \u0026 Rescue","new":"","format":"chr"},`+
		`{"path":"Timers/T100","op":"changed","old":"2","new":"2","format":"chr"},`+
		`{"path":"Name/1","op":"added","old":"","new":"n","format":"chr"}]`)
	same(t, mo.Diff(radio(), radio()), nil)
	same(t, mo.Diff(nil, nil), nil)
	same(t, len(mo.Diff(nil, radio())), 2)
}

func byPath(tree *mo.Tree) map[string]mo.Leaf {
	leaves := map[string]mo.Leaf{}
	for _, l := range tree.Leaves() {
		leaves[l.Path] = l
	}
	return leaves
}

func TestApplyingADiffGivesTheNewTree(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		before, after := randomTree(r), randomTree(r)
		leaves := byPath(before)
		for _, c := range mo.Diff(before, after) {
			old, existed := leaves[c.Path]
			same(t, existed, c.Op != mo.Added)
			same(t, c.Old, old.Value)
			delete(leaves, c.Path)
			if c.Op != mo.Removed {
				leaves[c.Path] = mo.Leaf{Path: c.Path, Format: c.Format, Value: c.New}
				same(t, leaves[c.Path] == old, false)
			}
		}
		same(t, maps.Equal(leaves, byPath(after)), true)
	}
}

// The time per entry should be about the same at both sizes.
func BenchmarkSetAndDiff(b *testing.B) {
	for _, n := range []int{1000, 100_000} {
		b.Run(strconv.Itoa(n), func(b *testing.B) {
			for b.Loop() {
				same(b, len(mo.Diff(list(b, n), list(b, n-1))), 1)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/entry")
		})
	}
}

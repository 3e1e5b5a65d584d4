package dmnames_test

import (
	"strings"
	"testing"

	"mcprov/internal/dmnames"
	"mcprov/internal/mcs"
	"mcprov/mo"
)

func rulesOf(t *testing.T, text string) dmnames.Rules {
	t.Helper()
	names, err := dmnames.Parse("f", text)
	if err != nil {
		t.Fatal(err)
	}
	return names[mcs.UEInit]
}

func treeOf(t *testing.T, paths string) *mo.Tree {
	t.Helper()
	tree := mo.New("ue-init", "")
	for path := range strings.FieldsSeq(paths) {
		if err := tree.Set(path, mo.Chr, "v"); err != nil {
			t.Fatal(err)
		}
	}
	return tree
}

const moves = "\ufeff# a comment\r\nue-init:OnNetwork = Net\r\n ue-init:OnNetwork/HPLMN/VPLMN/<x>/PLMN=Visited/<x>/Code # why\nue-init:Ext/a = Ext/b"

func TestTheLongestRuleMovesANodeAndAllBelowIt(t *testing.T) {
	stored, err := dmnames.Restore(rulesOf(t, moves).String())
	if err != nil {
		t.Fatal(err)
	}
	got, err := stored.Tree(treeOf(t, "Name OnNetwork/HPLMN/PLMN OnNetwork/HPLMN/VPLMN/12/PLMN Ext/a/c Ext/ab"))
	if want := treeOf(t, "Name Net/HPLMN/PLMN Visited/12/Code Ext/b/c Ext/ab"); err != nil || got.String() != want.String() {
		t.Errorf("got %v and\n%s", err, got)
	}
	if _, err := stored.Tree(treeOf(t, "Ext/a Ext/b")); err == nil || !strings.Contains(err.Error(), "Ext/b") {
		t.Errorf("two extensions in one place gave %v", err)
	}
}

func TestBadLinesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"\nName = Title":                            "f:2: the line is not KIND:",
		"radio:Name = Title":                        `f:1: "radio" is not a kind`,
		"ue-init:Title = Name":                      "f:1: ue-init has no node Title; below its root there is Name,",
		"ue-init:Name = ./Title":                    "is not a path",
		"ue-init:Name = A?b":                        "cannot name a node",
		"ue-init:Name = A/<x>":                      "each list entry must stay one",
		"ue-init:OnNetwork/HPLMN/VPLMN/1 = A":       "write <x>",
		"ue-init:Ext/password = Ext/pw":             "is a secret",
		"ue-init:Name = A\nue-init:Name = B":        "f:2: Name is renamed at f:1",
		"ue-init:Name = OnNetwork":                  "f:1: Name would be sent as OnNetwork, which collides",
		"ue-init:Name = A\nue-init:OnNetwork = A/B": "by f:2",
		"ue-init:Name = OnNetwork/HPLMN/VPLMN/1":    "collides with OnNetwork/HPLMN/VPLMN/<x>",
		"ue-init:OffNetwork = OnNetwork":            "collides",
	} {
		if _, err := dmnames.Parse("f", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v; want %q", text, err, want)
		}
	}
}

func TestADraftFindsTheRenames(t *testing.T) {
	ours := mcs.UEInit.DDFWithExtensions()
	theirs, err := mo.ParseDDF([]byte(strings.NewReplacer(">HPLMN<", ">HomePLMN<", ">UserID<", ">User#ID<", ">VPLMN<", ">VPLMNs<").Replace(string(ours.XML()))))
	if err != nil {
		t.Fatal(err)
	}
	draft := dmnames.Draft(mo.CompareDDF(ours, theirs))
	if !strings.Contains(draft, "\nue-init:OnNetwork/HPLMN/VPLMN = OnNetwork/HomePLMN/VPLMNs\n") {
		t.Errorf("the draft is\n%s", draft)
	}
	left := mo.CompareDDF(rulesOf(t, draft).DDF(ours), theirs)[0].Differences
	if len(left) != 1 || left[0].Theirs != "DefaultUserProfile/User#ID" {
		t.Errorf("with the draft, these still differ: %v", left)
	}
}

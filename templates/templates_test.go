package templates

import (
	"bytes"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"testing"

	"mcprov/internal/mcs"
	"mcprov/internal/ueid"
)

func TestStarters(t *testing.T) {
	for _, kind := range mcs.Kinds {
		text, err := Starter(kind, "fire.example.net")
		if err != nil {
			t.Fatal(err)
		}
		d := mcs.Read(text, mcs.Options{Kind: kind, Domains: []string{"fire.example.net"}})
		if len(d.Problems) > 0 || d.Default || len(d.Claims) > 0 || bytes.Contains(text, []byte(DemoDomain)) {
			t.Errorf("%s: problems %v, default %v, claims %v", kind, d.Problems, d.Default, d.Claims)
		}
		if masked := mcs.MaskText(text); !bytes.Equal(masked, text) {
			t.Errorf("%s has no secret, but is masked as\n%s", kind, masked)
		}
		if !kind.IsTemplate() {
			continue
		}

		uncommented := regexp.MustCompile(`(?s)<!-- [^\n]*:\n(.*?)-->`).ReplaceAll(text, []byte("$1"))
		if d := mcs.Read(uncommented, mcs.Options{}); len(d.Problems) > 0 || len(d.Claims) != 5 {
			t.Errorf("%s with its examples: problems %v, claims %v", kind, d.Problems, d.Claims)
		}
	}
}

func TestStarterRefusesWhatIsNoDomain(t *testing.T) {
	for _, domain := range []string{"", "fire brigade", `a" b="c`, "<a>"} {
		if _, err := Starter(mcs.UEInit, domain); err == nil {
			t.Errorf("%q was accepted", domain)
		}
	}
}

func TestDemo(t *testing.T) {
	device, err := ueid.ParseTyped(DemoDevice, true)
	if err != nil {
		t.Fatal(err)
	}
	levels := map[ueid.Level]bool{}
	for _, kind := range mcs.UEKinds {
		names, _ := fs.Glob(Demo(), kind.String()+"/*.xml")
		claimed := false
		for _, name := range names {
			text, _ := fs.ReadFile(Demo(), name)
			d := mcs.Read(text, mcs.Options{Kind: kind, Domains: []string{DemoDomain}})
			if len(d.Problems) > 0 || d.Default != (path.Base(name) == "default.xml") {
				t.Errorf("%s: problems %v, default %v", name, d.Problems, d.Default)
			}
			for _, c := range d.Claims {
				levels[c.Range.Level()] = true
				claimed = claimed || path.Base(name) == "fire.xml" && c.Range.Level() == ueid.LevelRange && c.Range.Contains(device)
			}
		}
		if !claimed {
			t.Errorf("%s/fire.xml has no range for the demo radio", kind)
		}
	}
	if len(levels) != 4 {
		t.Errorf("the demo claims only at the levels %v", levels)
	}
}

func TestDemoProfilesAndServices(t *testing.T) {
	names, _ := fs.Glob(Demo(), "*/*.xml")
	var got []string
	for _, name := range names {
		text, _ := fs.ReadFile(Demo(), name)
		d := mcs.Read(text, mcs.Options{Domains: []string{DemoDomain}})
		if len(d.Problems) > 0 || d.Kind.String() != path.Dir(name) {
			t.Errorf("%s is a %s with the problems %v", name, d.Kind, d.Problems)
		}
		if ref := d.DefaultProfile; ref != nil && (ref.User != "sip:default@example.org" || ref.Index != 0) {
			t.Errorf("%s names the default profile %+v", name, ref)
		}
		if !d.Kind.IsTemplate() {
			got = append(got, fmt.Sprint(d.Kind, " ", d.XUI+d.Domain, " ", d.ProfileIndex, " ", d.Preselected))
		}
	}
	want := []string{
		"mcdata-profile sip:default@example.org 0 false",
		"mcdata-profile sip:engine-7@example.org 0 false",
		"mcdata-service example.org 0 false",
		"mcptt-profile sip:default@example.org 0 false",
		"mcptt-profile sip:engine-7@example.org 0 true",
		"mcptt-profile sip:engine-7@example.org 1 false",
		"mcptt-service example.org 0 false",
		"mcvideo-profile sip:default@example.org 0 false",
		"mcvideo-profile sip:engine-7@example.org 0 false",
		"mcvideo-service example.org 0 false",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

package templates

import (
	"bytes"
	"errors"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/mcs"
)

func newFirst(t *testing.T) *First {
	t.Helper()
	f, err := NewFirst("fire.example.net")
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func allText(f *First) (text string) {
	for _, file := range f.Files() {
		text += string(file.Text)
	}
	return text
}

func TestStartersNameTheProfileThatTheyHave(t *testing.T) {
	read := func(kind mcs.Kind) *mcs.Document {
		text, err := Starter(kind, "fire.example.net")
		if err != nil {
			t.Fatal(err)
		}
		return mcs.Read(text, mcs.Options{})
	}
	named := read(mcs.UEInit).DefaultProfile
	for _, kind := range mcs.ProfileKinds {
		if profile := read(kind); profile.XUI != named.User || profile.ProfileIndex != named.Index {
			t.Errorf("%s is number %d of %s, but the initial configuration names %+v", kind, profile.ProfileIndex, profile.XUI, named)
		}
	}
}

func TestFirstFleet(t *testing.T) {
	var paths []string
	for _, file := range newFirst(t).Files() {
		paths = append(paths, file.Path)
		d := mcs.Read(file.Text, mcs.Options{Kind: file.Kind, Domains: []string{"fire.example.net"}})
		if len(d.Problems) > 0 || d.Default != file.Kind.IsTemplate() || bytes.Contains(file.Text, []byte(DemoDomain)) {
			t.Errorf("%s: problems %v, default %v\n%s", file.Path, d.Problems, d.Default, file.Text)
		}
	}
	if want := []string{"ue-init/default.xml", "mcptt-ue/default.xml", "mcptt-profile/default.xml", "mcptt-service/service-config.xml"}; !slices.Equal(paths, want) {
		t.Errorf("the files are %q", paths)
	}
}

// Whatever in the initial configuration is made up from the domain must be put before the user.
func TestGuessesAreAllTheAddresses(t *testing.T) {
	f := newFirst(t)
	for _, guess := range Guesses[1:] {
		if err := f.Set(guess.Path, "sip:checked@elsewhere.example"); err != nil {
			if err := f.Set(guess.Path, "https://elsewhere.example/checked"); err != nil {
				t.Fatal(err)
			}
		}
	}
	left := regexp.MustCompile(`>[^<]*fire\.example\.net[^<]*<`).FindAllString(string(f.Files()[0].Text), -1)
	if left != nil {
		t.Errorf("nobody is asked about %q", left)
	}
}

func TestFirstGroup(t *testing.T) {
	for typed, want := range map[string][2]string{
		" Fire  Ground 1 ":       {"sip:fire-ground-1@fire.example.net", "Fire Ground 1"},
		"SIP:TG-7@mc.example":    {"sip:TG-7@mc.example", "TG-7"},
		"tg-7@mc.example":        {"sip:tg-7@mc.example", "tg-7"},
		"Löschzug <b> & Rettung": {"sip:l%C3%B6schzug-%3Cb%3E-&amp;-rettung@fire.example.net", "Löschzug &lt;b&gt; &amp; Rettung"},
	} {
		f := newFirst(t)
		if err := f.SetGroup(typed); err != nil {
			t.Fatal(err)
		}
		text := regexp.MustCompile(`(?s)<!--.*?-->`).ReplaceAllString(allText(f), "")
		if strings.Count(text, ">"+want[0]+"<") != 7 || strings.Count(text, ">"+want[1]+"<") != 6 || regexp.MustCompile(`(?i)dispatch|incident`).MatchString(text) {
			t.Errorf("%q gives:\n%s", typed, text)
		}
	}
}

func TestTheProfileFollowsItsName(t *testing.T) {
	f := newFirst(t)
	if err := errors.Join(f.Set("DefaultUserProfile/UserID", "sip:guest@fire.example.net"), f.Set("UserProfileIndex", "3")); err != nil {
		t.Fatal(err)
	}
	text := allText(f)
	if strings.Contains(text, "sip:default@") || strings.Count(text, `user-profile-index="3"`) != 2 {
		t.Errorf("got:\n%s", text)
	}
}

func TestARefusedValueChangesNothing(t *testing.T) {
	f := newFirst(t)
	before := f.Files()
	for _, c := range []struct{ path, value, want string }{
		{"T100", "300", "255"},
		{"PLMN", "262-01", "PLMN"}, // only a warning, once saved
		{"T999", "1", "T999"},
		{"mcvideo-ue:Name", "x", "a first fleet has no mcvideo-ue"},
		{"@domain", "police.example.net", "police.example.net"},
		{"mcptt-profile:@XUI-URI", "sip:other@fire.example.net", "set DefaultUserProfile/UserID"},
		{"UserProfileIndex", "many", "many"},
	} {
		if err := f.Set(c.path, c.value); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s=%s: %v", c.path, c.value, err)
		}
	}
	for _, group := range []string{"", "sip:", "a@b@c", "a\x00"} {
		if f.SetGroup(group) == nil {
			t.Errorf("the group %q is accepted", group)
		}
	}
	if !reflect.DeepEqual(f.Files(), before) {
		t.Error("the documents have changed")
	}
}

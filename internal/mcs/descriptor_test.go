package mcs

import (
	"strings"
	"testing"
)

func TestEveryDescriptorIsComplete(t *testing.T) {
	owners := map[string]Kind{}
	for _, k := range Kinds {
		d := descriptors[k]
		if d == nil || len(d.editions) == 0 {
			t.Fatalf("kind %d has no descriptor, or no table", uint8(k))
		}
		for what, name := range map[string]string{
			"name": d.name, "title": d.title, "AUID": d.auid, "media type": d.mediaType, "namespace": k.Namespace(),
		} {
			if other, taken := owners[name]; taken || name == "" {
				t.Errorf("%s: its %s %q is empty, or that of %s", k, what, name, other)
			}
			owners[name] = k
		}
		for rule, holds := range map[string]bool{
			"a category":                            k.IsTemplate() || k.IsProfile() || k.IsService(),
			"a UE-id element if it is a template":   k.IsTemplate() == d.editions[0].Names()[d.ueID],
			"a document name unless it is one":      k.IsTemplate() == (k.DocumentName(0) == ""),
			"default names only if it is one":       k.IsTemplate() || (d.defaultNames == nil && !d.namesDefaultProfile),
			"an MO if it is one, for the bootstrap": !k.IsTemplate() || k.HasMO(),
		} {
			if !holds {
				t.Errorf("%s must have %s", k, rule)
			}
		}
		// Every scope opens a kind without a service, so forgetting it must not pass.
		if service := k.Service(); service == nil && k != UEInit {
			t.Errorf("%s has no service", k)
		} else if service != nil {
			word, _, _ := strings.Cut(d.name, "-")
			scope := "3gpp:mc:" + strings.TrimPrefix(word, "mc") + "_config_management_service"
			if service.Scope != scope || service.IdentityClaim != word+"_id" {
				t.Errorf("%s belongs to %+v", k, *service)
			}
		}
		if doc := read(sampleText(t, k, "published")); doc.Kind != k || (len(doc.Tree.Leaves()) > 0) != k.HasMO() {
			t.Errorf("%s: its sample is read as %s, with %d leaves", k, doc.Kind, len(doc.Tree.Leaves()))
		}
	}
}

func TestDocumentNames(t *testing.T) {
	for k, want := range map[Kind]string{
		UEInit: "", MCPTTProfile: "mcptt-user-profile-7.xml", MCVideoProfile: "mcvideo-user-profile-7.xml",
		MCPTTService: "service-config.xml", MCVideoService: "mcvideo-service-config.xml",
	} {
		if got := k.DocumentName(7); got != want {
			t.Errorf("%s: got %q, want %q", k, got, want)
		}
	}
	const video = "mcvideo-ue-configuration.xml"
	if !MCVideoUE.IsDefaultName(video) || MCPTTUE.IsDefaultName(video) || !MCVideoUE.IsDefaultName("DEFAULT-MCPTT-UE.xml") {
		t.Error("MCPTT's names for the default are every kind's, and MCVideo's are its own")
	}
	for count, want := range []string{"", "ue-init", "ue-init and mcptt-ue", "ue-init, mcptt-ue and mcvideo-ue"} {
		if got := Names(Kinds[:count]); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAnUnknownKindIsNothing(t *testing.T) {
	for _, k := range []Kind{0, endOfKinds, 255} {
		if k.Valid() || k.IsTemplate() || k.IsProfile() || k.IsService() || k.HasMO() || k.String()+k.Root()+k.AUID() != "" {
			t.Errorf("%d passes for a kind", uint8(k))
		}
	}
}

func TestAKindWithoutAnMO(t *testing.T) {
	text := sampleText(t, MCPTTService, "published")
	withMO := read(text)
	moType := mcpttServiceKind.moType
	mcpttServiceKind.moType = ""
	t.Cleanup(func() { mcpttServiceKind.moType = moType })

	d := read(text)
	if d.Tree == nil || len(d.Tree.Leaves()) > 0 || len(d.Kind.DDF().Nodes) > 0 || string(d.Copy) != string(withMO.Copy) {
		t.Errorf("want an empty tree, an empty DDF and the same copy; the tree is %+v", d.Tree)
	}
	wantChanges(t, d, read(set(t, text, "min-length-alias", "4")), "xml changed service-configuration-params/common/min-length-alias 3>4")
}

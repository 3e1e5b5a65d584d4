package provision_test

import (
	"regexp"
	"testing"
	"testing/fstest"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
)

func TestAnExportAppliesWhateverTheDomainsAreCalled(t *testing.T) {
	for _, odd := range []string{"lab", "mcptt-ue"} {
		t.Run(odd, func(t *testing.T) {
			cfg := provision.Config{Domains: []string{org, odd}}
			s := provisiontest.New(t, cfg)
			save(t, s, "a", master(org, 1, ""))
			save(t, s, "b", master(odd, 2, ""))
			register(t, s, "b", "00000001")
			// Only its folder tells this user's organisation.
			profile := regexp.MustCompile(`XUI-URI="[^"]*"`).ReplaceAll(starter(t, mcs.MCPTTProfile, org), []byte(`XUI-URI="tel:+15550100"`))
			_, err := s.Put(t.Context(), admin, []provision.Put{{Text: profile, Domain: odd}}, forReal)
			must(t, err)

			folder := fstest.MapFS{}
			must(t, s.Export(t.Context(), admin, "", func(name string, content []byte) error {
				folder[name] = &fstest.MapFile{Data: content}
				return nil
			}))
			fleet, err := provision.ReadFleet(folder)
			must(t, err)
			if plan, err := s.Apply(t.Context(), admin, fleet, forReal); err != nil || plan.Changed {
				t.Errorf("on the same server: %+v, %v", plan, err)
			}

			fresh := provisiontest.New(t, cfg)
			_, err = fresh.Apply(t.Context(), admin, fleet, forReal)
			must(t, err)
			profiles, err := fresh.Documents(t.Context(), admin, provision.DocumentFilter{Kinds: mcs.ProfileKinds, Domain: odd}, provision.PageRequest{})
			if got := gets(fresh, ueid.IMEI(1, 1)); err != nil || got != odd+"/b.xml" || len(profiles.Items) != 1 {
				t.Errorf("on a new server the radio gets %q, and %s has the profiles %+v (%v)", got, odd, profiles.Items, err)
			}
		})
	}
}

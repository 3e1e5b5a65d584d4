package provision_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
	"mcprov/templates"
)

func TestAValueWithoutAnMONodeIsListedEverywhere(t *testing.T) {
	for _, c := range []struct {
		file, from, to, pathEnd, old, now string
		kind                              mcs.Kind
	}{
		{"ue-init/fire.xml", `xml:lang="en"`, `xml:lang="cy"`, "lang", "en", "cy", mcs.UEInit},
		{"mcptt-service/service-config.xml", "<T7-floor-idle>PT2S", "<T7-floor-idle>PT3S", "T7-floor-idle", "PT2S", "PT3S", mcs.MCPTTService},
	} {
		t.Run(c.file, func(t *testing.T) {
			s, ctx, device := provisiontest.Demo(t), t.Context(), ueid.IMEI(35875810, 123456)
			_, err := provisiontest.Deliver(s, provision.Ask{Who: admin, Device: device, Kind: c.kind})
			must(t, err)
			text, err := fs.ReadFile(templates.Demo(), c.file)
			must(t, err)
			plan := save(t, s, path.Base(c.file), bytes.Replace(text, []byte(c.from), []byte(c.to), 1))
			if moves := plan.Impact.Moves; plan.Impact.Devices != 1 || len(moves) == 0 || !slices.Equal(moves[0].Channels, []string{"xcap"}) {
				t.Errorf("the plan's impact is %+v", plan.Impact)
			}

			diff, err := s.Diff(ctx, admin, plan.Documents[0].Ref, 0, 0)
			must(t, err)
			info, err := s.Device(ctx, admin, device)
			must(t, err)
			for where, values := range map[string][]mcs.ValueChange{"plan": plan.Documents[0].Leaves, "diff": diff.Leaves, "device": info.Deliveries[0].Leaves} {
				if len(values) != 1 || !strings.HasSuffix(values[0].Path, c.pathEnd) || values[0].Old != c.old || values[0].New != c.now {
					t.Errorf("the %s lists %+v", where, values)
				}
			}
			audit, err := s.Audit(ctx, admin, provision.AuditFilter{}, provision.PageRequest{Limit: 1})
			must(t, err)
			if details := strings.Join(audit.Items[0].Details, "\n"); !strings.Contains(details, fmt.Sprintf("%s: %q -> %q", c.pathEnd, c.old, c.now)) {
				t.Errorf("the audit entry says %s", details)
			}
		})
	}
}

func TestCompareListsValuesWithoutAnMONodeAndHidesSecretsFromTechnicians(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	var devices [2]provision.PreviewRequest
	for i, language := range []string{"en", "cy"} {
		text := strings.NewReplacer(
			`xml:lang="en"`, `xml:lang="`+language+`"`,
			">false</mutual-authentication>", ">true</mutual-authentication><key>key-"+language+"</key>",
		).Replace(string(starter(t, mcs.UEInit, org)))
		save(t, s, language, []byte(text))
		devices[i].Device = ueid.IMEI(uint32(i), 1)
		register(t, s, language, ueid.WholeTAC(uint32(i)).String())
	}
	for role, want := range map[auth.Role]int{auth.Admin: 2, auth.Technician: 1} {
		values, err := s.Compare(t.Context(), auth.Principal{Role: role}, mcs.UEInit, devices)
		if shown := fmt.Sprint(values); err != nil || len(values) != want || !strings.Contains(shown, "lang") || strings.Contains(shown, "key-") {
			t.Errorf("%s sees %v, %v", role, values, err)
		}
	}
}

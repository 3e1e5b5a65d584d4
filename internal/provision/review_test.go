package provision_test

import (
	"testing"

	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
)

func TestOnlyWhatWasReviewedIsCommitted(t *testing.T) {
	for name, c := range map[string]struct {
		meanwhile func(*testing.T, *provision.Service)
		want      provision.Code
	}{
		"nothing":              {func(*testing.T, *provision.Service) {}, ""},
		"an unrelated change":  {func(t *testing.T, s *provision.Service) { save(t, s, "other", master(org, 9, span(7, 0, 9))) }, ""},
		"a radio switched on":  {func(_ *testing.T, s *provision.Service) { boots(s, admin, ueid.IMEI(1, 5)) }, ""},
		"the same change":      {func(t *testing.T, s *provision.Service) { register(t, s, "a", "00000001") }, ""},
		"the template changed": {func(t *testing.T, s *provision.Service) { save(t, s, "a", master(org, 3, "")) }, provision.CodePlanChanged},
		"a claim within it":    {func(t *testing.T, s *provision.Service) { save(t, s, "other", master(org, 9, span(1, 0, 9))) }, provision.CodePlanChanged},
	} {
		t.Run(name, func(t *testing.T) {
			s := provisiontest.New(t, provision.Config{})
			save(t, s, "default", master(org, 1, asDefault))
			save(t, s, "a", master(org, 2, ""))
			write := func(opt provision.WriteOptions) (*provision.Plan, error) {
				return s.AddRanges(t.Context(), admin, typed("a", "00000001"), opt)
			}
			reviewed, err := write(dryRun)
			must(t, err)
			c.meanwhile(t, s)

			_, err = write(provision.WriteOptions{Reviewed: reviewed.Fingerprint})
			wantCode(t, err, c.want)
			if err != nil {
				if got := gets(s, ueid.IMEI(1, 500)); got != org+"/default.xml" {
					t.Fatalf("after the refusal a radio gets %s", got)
				}
				_, err = write(provision.WriteOptions{Reviewed: provision.AsError(err).Plan.Fingerprint})
				must(t, err)
			}
			if got := gets(s, ueid.IMEI(1, 500)); got != org+"/a.xml" {
				t.Errorf("a radio gets %s", got)
			}
		})
	}
}

func TestAReviewCoversTheTextThatIsSaved(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	reviewed, err := s.Put(t.Context(), admin, []provision.Put{{Name: "a", Text: master(org, 1, "")}}, dryRun)
	must(t, err)
	_, err = s.Put(t.Context(), admin, []provision.Put{{Name: "a", Text: master(org, 2, "")}}, provision.WriteOptions{Reviewed: reviewed.Fingerprint})
	wantCode(t, err, provision.CodePlanChanged)
}

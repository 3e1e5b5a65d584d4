package provision_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/store"
	"mcprov/internal/store/bolt"
	"mcprov/internal/store/postgres"
	"mcprov/internal/store/postgres/pgtest"
	"mcprov/internal/ueid"
)

var auditor = auth.Principal{Name: "au", Role: auth.Auditor}

// trailOf returns all the entries that pass a filter, read in short pages.
func trailOf(t testing.TB, s *provision.Service, who auth.Principal, filter provision.AuditFilter) (entries []provision.AuditEntry) {
	t.Helper()
	for request := (provision.PageRequest{Limit: 7}); ; {
		page, err := s.Audit(t.Context(), who, filter, request)
		must(t, err)
		entries, request.Cursor = append(entries, page.Items...), page.Next
		if page.Next == "" {
			return entries
		}
	}
}

func idsOf(entries []provision.AuditEntry) (ids []uint64) {
	for _, e := range entries {
		ids = append(ids, e.ID)
	}
	return ids
}

// radioState is what staff see of a radio, without the trail.
type radioState struct {
	recordAndRanges string
	gets            []provision.Ref
}

func stateOf(t *testing.T, s *provision.Service, device ueid.Device) (state radioState) {
	record, err := s.MaskedRecord(t.Context(), admin, device)
	must(t, err)
	ranges, err := s.Ranges(t.Context(), admin, provision.RangeFilter{Device: device}, provision.PageRequest{})
	must(t, err)
	preview, err := s.Preview(t.Context(), admin, provision.PreviewRequest{Device: device})
	must(t, err)
	state.recordAndRanges = fmt.Sprintf("%+v %+v", record, ranges.Items)
	for _, o := range preview.Objects {
		state.gets = append(state.gets, provision.Ref{Kind: o.Kind, Domain: preview.Domain, User: o.User, Name: o.Template})
	}
	return state
}

// randomChange tries one of every sort of change. Many are refused, which does no harm.
func randomChange(t *testing.T, s *provision.Service, random *rand.Rand, radios []ueid.Device, serial int) (*provision.Plan, error) {
	ctx, radio := t.Context(), radios[random.IntN(len(radios))]
	name, user := fmt.Sprint("t", random.IntN(3)), fmt.Sprintf("sip:u%d@example.org", random.IntN(3))
	someRange := []string{"49015420", "49015420-000000..000003", "49015420-000002..000002", "49015420-000003..000009", radio.Label(), radio.String()}[random.IntN(6)]
	edited := func(kind mcs.Kind, settings ...mcs.Setting) []byte {
		text, err := mcs.Edit(starter(t, kind, "example.org"), kind, settings...)
		must(t, err)
		return fmt.Appendf(text, "<!-- %d -->", serial)
	}
	switch random.IntN(14) {
	case 0, 1:
		return put(t, s, name, master("example.org", 1+serial%5, []string{asDefault, "", span(49015420, 1, 4), span(49015420, 5, 6)}[random.IntN(4)]))
	case 2:
		text := edited(mcs.UEInit, mcs.Setting{Path: mcs.DefaultProfileUserPath, Value: user})
		if random.IntN(3) == 0 {
			start, end := bytes.Index(text, []byte("<mcptt-UE-id>")), bytes.Index(text, []byte("</mcptt-UE-id>"))
			text = slices.Concat(text[:start], text[end+len("</mcptt-UE-id>"):])
		}
		return put(t, s, name, text)
	case 3, 4:
		return put(t, s, "", edited(mcs.MCPTTProfile, mcs.Setting{Path: "@XUI-URI", Value: user}))
	case 5, 6:
		return s.AddRanges(ctx, admin, provision.RangeEdit{File: provision.TypedRanges([]string{someRange}, fmt.Sprint(random.IntN(2)), false), Template: name, Move: true}, forReal)
	case 7:
		return s.RemoveRanges(ctx, admin, typed(name, someRange), forReal)
	case 8:
		own := []provision.Setting{{Key: mcs.DefaultProfileUserPath, Value: []string{user, ""}[random.IntN(2)]}}
		return s.SetRadios(ctx, admin, "", []provision.RadioEdit{{Device: radio, Values: own}}, forReal)
	case 9:
		return s.SetRadios(ctx, admin, "", []provision.RadioEdit{{Device: radio, Labels: []provision.Setting{{Key: "n", Value: fmt.Sprint(serial)}}}}, forReal)
	case 10:
		return s.RemoveRadios(ctx, admin, "", []ueid.Device{radio}, forReal)
	case 11:
		return s.Remove(ctx, admin, provision.Ref{Kind: []mcs.Kind{mcs.UEInit, mcs.MCPTTUE}[random.IntN(2)], Name: name}, provision.Condition{}, true, forReal)
	case 12:
		return put(t, s, "", edited(mcs.MCPTTService))
	}
	return s.Undo(ctx, admin, s.Health().Version, forReal)
}

// The oracle watches each radio before and after each change.
func TestTheSearchByRadioFindsExactlyItsChanges(t *testing.T) {
	radios := []ueid.Device{ueid.IMEI(49015420, 2), ueid.IMEI(49015420, 5), ueid.IMEI(49015421, 2), ueid.UUID([16]byte{1})}
	for seed := range uint64(4) {
		s, random := provisiontest.New(t, provision.Config{}), rand.New(rand.NewPCG(seed, 0))
		var plans []*provision.Plan
		states := map[ueid.Device][]radioState{}
		look := func() {
			for _, radio := range radios {
				states[radio] = append(states[radio], stateOf(t, s, radio))
			}
		}
		look()
		for serial := range 150 {
			plan, err := randomChange(t, s, random, radios, serial)
			if err != nil || !plan.Changed {
				continue
			}
			plans = append(plans, plan)
			look()
			if len(plans)%10 != 0 {
				continue
			}
			for radio, seen := range states {
				var want []uint64
				for i, plan := range slices.Backward(plans) {
					gets := slices.Concat(seen[i].gets, seen[i+1].gets, seen[len(plans)].gets)
					changesOne := slices.ContainsFunc(plan.Documents, func(c provision.DocumentChange) bool { return slices.Contains(gets, c.Ref) })
					if changesOne || seen[i].recordAndRanges != seen[i+1].recordAndRanges {
						want = append(want, plan.ID)
					}
				}
				if got := idsOf(trailOf(t, s, auditor, provision.AuditFilter{Device: radio})); !slices.Equal(got, want) {
					t.Fatalf("seed %d, %s:\n got %v\nwant %v", seed, radio, got, want)
				}
			}
		}
		if len(plans) < 60 {
			t.Errorf("seed %d made only %d changes", seed, len(plans))
		}
	}
}

// auditStores returns a function that opens an empty store of each sort.
func auditStores() map[string]func(testing.TB) store.Store {
	closing := func(t testing.TB, st store.Store, err error) store.Store {
		must(t, err)
		t.Cleanup(func() { must(t, st.Close()) })
		return st
	}
	return map[string]func(testing.TB) store.Store{
		"bbolt": func(t testing.TB) store.Store {
			st, err := bolt.Open(t.TempDir())
			return closing(t, st, err)
		},
		"PostgreSQL": func(t testing.TB) store.Store {
			st, err := postgres.Open(t.Context(), pgtest.Start(t).NewDatabase(t))
			return closing(t, st, err)
		},
	}
}

// importMany registers and names every seventh radio of a TAC, in one change.
func importMany(t testing.TB, s *provision.Service, template string, count int) *provision.Plan {
	var file strings.Builder
	file.WriteString("imei,name\n")
	for i := range count {
		fmt.Fprintf(&file, "%014d,Unit %d\n", 49015420_000000+7*i, i)
	}
	plan, err := importRadios(t, s, file.String(), provision.RadioImport{Template: template})
	must(t, err)
	return plan
}

func TestTheSearchSeesIntoALargeChangeAndFollowsARestore(t *testing.T) {
	for name, open := range auditStores() {
		t.Run(name, func(t *testing.T) {
			s := provisiontest.On(t, open(t), provision.Config{})
			created := save(t, s, "fire", master("example.org", 2, ""))
			imported := importMany(t, s, "fire", 5000)
			last, skipped := ueid.IMEI(49015420, 7*4999), ueid.IMEI(49015420, 8)
			finds := func(radio ueid.Device, want ...uint64) []provision.AuditEntry {
				t.Helper()
				got := trailOf(t, s, auditor, provision.AuditFilter{Device: radio})
				if !slices.Equal(idsOf(got), want) {
					t.Fatalf("%s: got %v, want %v", radio, idsOf(got), want)
				}
				return got
			}
			const want = "[added %s for mcptt-ue/fire.xml created its record]"
			if got := fmt.Sprint(finds(last, imported.ID, created.ID)[0].Concerns); got != fmt.Sprintf(want, last.Label()) {
				t.Errorf("the import is said to have %s", got)
			}
			finds(skipped)

			var backup bytes.Buffer
			must(t, s.Backup(t.Context(), admin, &backup, provision.BackupOptions{}))
			lost := register(t, s, "fire", skipped.Label())
			finds(skipped, lost.ID, created.ID)
			_, err := s.Restore(t.Context(), admin, bytes.NewReader(backup.Bytes()), true, forReal)
			must(t, err)
			rotated, err := s.SetDMAccount(t.Context(), admin, last, provision.DMCredentials{}, forReal)
			must(t, err)
			finds(skipped)
			finds(last, rotated.ID, imported.ID, created.ID)
		})
	}
}

func TestTheSearchKeepsToADomainAndToOtherFilters(t *testing.T) {
	s := provisiontest.New(t, provision.Config{Domains: []string{"example.org", "example.net"}})
	radio := ueid.IMEI(49015420, 1)
	save(t, s, "theirs", master("example.net", 2, ""))
	register(t, s, "theirs", "49015420")
	own := auth.Principal{Name: "au", Role: auth.Auditor, Domain: "example.org"}
	_, err := s.Audit(t.Context(), own, provision.AuditFilter{Device: radio}, provision.PageRequest{})
	wantCode(t, err, provision.CodeForbidden)

	_, err = s.RemoveRanges(t.Context(), admin, typed("theirs", "49015420"), forReal)
	must(t, err)
	created := save(t, s, "ours", master("example.org", 2, ""))
	added, err := s.AddRanges(t.Context(), editor, typed("ours", "49015420"), forReal)
	must(t, err)
	for i := range 20 {
		save(t, s, "ours", fmt.Appendf(master("example.org", 2, ""), "<!-- %d -->", i))
	}
	all := trailOf(t, s, own, provision.AuditFilter{Device: radio})
	if len(all) != 22 || all[21].ID != created.ID || strings.Contains(fmt.Sprint(all), "theirs") {
		t.Errorf("one domain's auditor finds %v", all)
	}
	if got := trailOf(t, s, auditor, provision.AuditFilter{Device: radio}); len(got) != 24 {
		t.Errorf("an auditor of all domains finds %v", idsOf(got))
	}
	if got := idsOf(trailOf(t, s, own, provision.AuditFilter{Device: radio, Actor: editor.Name})); !slices.Equal(got, []uint64{added.ID}) {
		t.Errorf("the editor's changes are %v", got)
	}
}

func TestASummaryNamesTheValues(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	text := withPassword(t, mcs.UEInit)
	save(t, s, "fire", text)
	for _, c := range []struct {
		edit []string
		want string
	}{
		{[]string{"<T100>1<", "<T100>7<"}, `revision 2: T100 from "1" to "7"`},
		{[]string{">" + hiddenWord, ">another"}, `revision 3: password changed`},
		{[]string{"<T100>7<", "<T100>2<", "<T101>1<", "<T101>2<", "<T103>4<", "<T103>2<", "<T104>4<", "<T104>2<"},
			`revision 4: T100 from "7" to "2", T101 from "1" to "2", T103 from "4" to "2", and 1 more value`},
		{[]string{"<!-- floor release", "<!-- Floor release"}, "revision 5"},
	} {
		text = []byte(strings.NewReplacer(c.edit...).Replace(string(text)))
		save(t, s, "fire", text)
		if got := trailOf(t, s, auditor, provision.AuditFilter{})[0].Summary; got != "updated ue-init/fire.xml, "+c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestAnEarlierEntrysSecretsAreMasked(t *testing.T) {
	st := auditStores()["bbolt"](t)
	must(t, st.Commit(t.Context(), &store.Change{Version: 1, Audit: &store.AuditEntry{Action: "template.put", Details: []string{
		`~ OnNetwork/AppServerInfo/KMS: "https://u:hunter2@a" -> "https://u:hunter\"2@b"`, `+ Ext/wifi/attr-psk: "hunter2"`, `~ T100: "1" -> "2"`,
	}}}))
	got := trailOf(t, provisiontest.On(t, st, provision.Config{}), auditor, provision.AuditFilter{})[0].Details
	want := []string{`~ OnNetwork/AppServerInfo/KMS: "https://u:********@a" -> "https://u:********@b"`, `+ Ext/wifi/attr-psk: "********"`, `~ T100: "1" -> "2"`}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestTheExportHasEveryChangeAndNoFormula(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	formula := auth.Principal{Name: "@SUM(A1)", Role: auth.Editor}
	const changes = 510 // more than one batch
	for i := range changes {
		edit := provision.RadioEdit{Device: ueid.IMEI(49015420, 1), Name: &provision.Setting{Value: fmt.Sprint("E", i)}}
		_, err := s.SetRadios(t.Context(), formula, "", []provision.RadioEdit{edit}, provision.WriteOptions{Reason: `=1+1;=2,"x"`})
		must(t, err)
	}
	for limit, want := range map[int]int{0: changes, 2: 2, 505: 505} {
		write, err := s.ExportAudit(t.Context(), auditor, provision.AuditFilter{Device: ueid.IMEI(49015420, 1)}, limit)
		must(t, err)
		var file bytes.Buffer
		must(t, write(&file))
		rows, err := csv.NewReader(&file).ReadAll()
		must(t, err)
		if len(rows) != 1+want || rows[1][2] != "'@SUM(A1)" || rows[1][5] != `'=1+1;'=2,"x"` || rows[1][6] != "changed its record" {
			t.Errorf("limit %d gives %d rows, the first %q", limit, len(rows)-1, rows[1])
		}
	}
}

func TestTheSearchFindsEachStepOfARollout(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	radio := ueid.IMEI(49015420, 1)
	want := []uint64{save(t, s, "fire", master("example.org", 1, span(49015420, 0, 9))).ID}
	note := func(plan *provision.Plan, err error) {
		t.Helper()
		must(t, err)
		want = slices.Insert(want, 0, plan.ID)
	}
	try := func(name string, text []byte) (*provision.Plan, error) {
		return s.Put(t.Context(), editor, []provision.Put{{Name: name, Text: text}}, provision.WriteOptions{Rollout: &provision.RolloutStart{Share: "5%"}})
	}
	note(try("fire", master("example.org", 2, span(49015420, 0, 9))))
	note(s.AbortRollout(t.Context(), editor, "fire", forReal))
	note(try("fire", master("example.org", 3, span(49015420, 0, 9))))
	note(s.AdvanceRollout(t.Context(), editor, "fire", provision.Step{Share: "50%"}, forReal))
	note(s.AdvanceRollout(t.Context(), editor, "fire", provision.Step{Share: "100%"}, forReal))
	save(t, s, "police", master("example.org", 1, span(49015421, 0, 9)))
	_, err := try("police", master("example.org", 2, span(49015421, 0, 9)))
	must(t, err)
	if got := idsOf(trailOf(t, s, auditor, provision.AuditFilter{Device: radio})); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

package provision_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/rangefile"
	"mcprov/internal/ueid"
)

// Claims in these tests stay within the first serial numbers of one TAC, so that every device can be asked.
const fleetSize = 40

type answer struct{ template, bytes string }

// askAll returns what each device gets. The last is never claimed.
func askAll(s *provision.Service) (answers [fleetSize + 1]answer) {
	for snr := range answers {
		if got, err := provisiontest.Get(s, provision.Ask{Who: admin, Device: ueid.IMEI(1, uint32(snr)), Kind: mcs.MCPTTUE}); err == nil {
			body, _ := got.Body(catalog.FormatXML, nil)
			answers[snr] = answer{got.Document.Key.Name, string(body.Bytes)}
		}
	}
	return answers
}

func randomWrite(t *testing.T, s *provision.Service, rng *rand.Rand) func(provision.WriteOptions) (*provision.Plan, error) {
	name, low := fmt.Sprint("t", rng.IntN(4)), rng.IntN(fleetSize)
	high := min(low+rng.IntN(3)*rng.IntN(12), fleetSize-1)
	ranges := []string{ueid.Serials(1, uint32(low), uint32(high)).String()}
	if rng.IntN(4) == 0 { // enough pieces for the other way of finding known devices
		for range 30 {
			ranges = append(ranges, ueid.IMEI(1, rng.Uint32N(fleetSize)).String())
		}
	}
	text := master(org, 1+rng.IntN(3), []string{asDefault, "", span(1, low, high), span(1, low, high)}[rng.IntN(4)])
	edit := typed(name, ranges...)
	edit.Move, edit.SkipInvalid = rng.IntN(2) == 0, rng.IntN(2) == 0
	choice := rng.IntN(10)
	return func(opt provision.WriteOptions) (*provision.Plan, error) {
		switch {
		case choice < 4:
			return s.Put(t.Context(), admin, []provision.Put{{Name: name, Text: text}}, opt)
		case choice < 7:
			return s.AddRanges(t.Context(), admin, edit, opt)
		case choice < 9:
			return s.RemoveRanges(t.Context(), admin, edit, opt)
		}
		return s.Remove(t.Context(), admin, provision.Ref{Name: name}, provision.Condition{}, true, opt)
	}
}

// A dry run says what the write then does, the counts are those of asking every
// device before and after, and undo brings back what was.
func TestPlansTellTheTruth(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	s := provisiontest.New(t, provision.Config{})
	known := func(snr int) bool { return snr%3 == 1 }
	for snr := range fleetSize + 1 {
		if known(snr) {
			boots(s, admin, ueid.IMEI(1, uint32(snr)))
		}
	}
	allRanges := func() []provision.RangeInfo {
		page, err := s.Ranges(t.Context(), admin, provision.RangeFilter{}, provision.PageRequest{Limit: provision.MaxLimit})
		must(t, err)
		return page.Items
	}
	var changes int
	for step := range 400 {
		write := randomWrite(t, s, rng)
		before, ranges, version := askAll(s), allRanges(), s.Health().Version
		tried, triedErr := write(dryRun)
		if askAll(s) != before || s.Health().Version != version {
			t.Fatalf("step %d: a dry run changed something", step)
		}
		plan, err := write(forReal)
		if !reflect.DeepEqual(err, triedErr) || err != nil && s.Health().Version != version {
			t.Fatalf("step %d: the dry run gave %v, the write %v", step, triedErr, err)
		}
		if err != nil || !plan.Changed {
			continue
		}
		changes++
		tried.DryRun, tried.ID, tried.Fingerprint, tried.Intent = false, plan.ID, "", ""
		if !reflect.DeepEqual(tried, plan) {
			t.Fatalf("step %d: the dry run said %+v, the write %+v", step, tried, plan)
		}

		after, want, moves := askAll(s), provision.Reach{}, map[[2]string]int{}
		claims := slices.Concat(ranges, allRanges())
		for snr := range after {
			if before[snr].bytes == after[snr].bytes {
				continue
			}
			if slices.ContainsFunc(claims, func(c provision.RangeInfo) bool { return c.Range.Contains(ueid.IMEI(1, uint32(snr))) }) {
				want.IMEIs++
			} else {
				want.Unclaimed = true
			}
			if known(snr) {
				want.Devices++
				moves[[2]string{before[snr].template, after[snr].template}]++
			}
		}
		if plan.Impact.Reach != want || !maps.Equal(knownMoves(plan), moves) {
			t.Fatalf("step %d, %s: the plan has %+v and %v; asking gives %+v and %v", step, plan.Summary, plan.Impact.Reach, knownMoves(plan), want, moves)
		}

		if rng.IntN(3) == 0 {
			if _, err := s.Undo(t.Context(), admin, plan.ID, forReal); err != nil || askAll(s) != before || !slices.Equal(allRanges(), ranges) {
				t.Fatalf("step %d: undoing %q did not bring back what was: %v", step, plan.Summary, err)
			}
		}
	}
	if verdict, err := s.Check(t.Context(), admin); err != nil || len(verdict.Problems) > 0 || changes < 100 {
		t.Errorf("after %d changes: %+v, %v", changes, verdict, err)
	}
}

func knownMoves(plan *provision.Plan) map[[2]string]int {
	moves := map[[2]string]int{}
	for _, m := range plan.Impact.Moves {
		var names [2]string
		for i, ref := range []*provision.Ref{m.From, m.To} {
			if ref != nil {
				names[i] = ref.Name
			}
		}
		if m.Devices > 0 {
			moves[names] = m.Devices
		}
	}
	return moves
}

func TestUndoSparesLaterWork(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	created := save(t, s, "a", master(org, 1, ""))
	register(t, s, "a", "00000001")
	_, err := s.Undo(t.Context(), admin, created.ID, forReal)
	wantCode(t, err, provision.CodeHasRanges)
	file := provision.TypedRanges([]string{"00000002"}, "", false)
	file.Rows[0].Template = "b"
	applied, err := s.Apply(t.Context(), admin, provision.Fleet{Documents: []provision.Put{{Name: "b", Text: master(org, 1, "")}}, Ranges: file}, forReal)
	must(t, err)
	_, err = s.Undo(t.Context(), admin, applied.ID, dryRun)
	must(t, err)
	_, err = s.RemoveRanges(t.Context(), admin, typed("b", "00000002"), forReal)
	must(t, err)
	register(t, s, "b", "00000003")
	_, err = s.Undo(t.Context(), admin, applied.ID, forReal)
	wantCode(t, err, provision.CodeHasRanges)

	second := save(t, s, "a", master(org, 2, ""))
	save(t, s, "a", master(org, 3, ""))
	_, err = s.Undo(t.Context(), admin, second.ID, forReal)
	wantCode(t, err, provision.CodeConflict)
}

func TestAnImportListsEveryBadRow(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	save(t, s, "a", master(org, 1, ""))
	save(t, s, "b", master(org, 2, span(5, 0, 999999)))
	file, err := rangefile.Read([]byte("tac,template\n00000001,a\n00000002,a\n00000002,b\n00000003,c\nfour,a\n00000005,a\n00000006,\n"), rangefile.Options{})
	must(t, err)
	lines := func(rows []rangefile.RowError) (list []int) {
		for _, row := range rows {
			list = append(list, row.Line)
		}
		return list
	}
	want := []int{3, 4, 5, 6, 7, 8}
	// Two rows that give one range to two templates stay a conflict even when ranges may move.
	_, err = s.AddRanges(t.Context(), admin, provision.RangeEdit{File: file, Move: true}, forReal)
	if got := lines(provision.AsError(err).Rows); !slices.Equal(got, want) || gets(s, ueid.IMEI(1, 0)) != "" {
		t.Errorf("refused the rows %v", got)
	}
	plan, err := s.AddRanges(t.Context(), admin, provision.RangeEdit{File: file, SkipInvalid: true}, forReal)
	if err != nil || !slices.Equal(lines(plan.Skipped), want) || plan.Ranges.Added != 1 || gets(s, ueid.IMEI(1, 0)) != org+"/a.xml" {
		t.Errorf("%+v, %v", plan, err)
	}
}

func TestASkippedRowTakesNoGoodOneWithIt(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	save(t, s, "a", master(org, 1, span(1, 100, 199)))
	save(t, s, "b", master(org, 2, ""))
	file, err := rangefile.Read([]byte("range,template\n00000001-000150..000249,b\n00000001-000220..000300,a\n"), rangefile.Options{})
	must(t, err)
	// Another sheet of a workbook has a row 2 as well.
	file.Rows = append(file.Rows, rangefile.Row{Line: 2, Range: ueid.WholeTAC(2), Template: "b"})
	plan, err := s.AddRanges(t.Context(), admin, provision.RangeEdit{File: file, SkipInvalid: true}, forReal)
	if err != nil || len(plan.Skipped) != 1 || plan.Skipped[0].Line != 2 || plan.Ranges.Added != 2 || gets(s, ueid.IMEI(1, 230)) != org+"/a.xml" {
		t.Errorf("%+v, %v", plan, err)
	}
}

package provision_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/store"
	"mcprov/internal/store/postgres/pgtest"
	"mcprov/internal/store/storetest"
)

// create has who make an administrator's token, and returns its holder.
func create(t *testing.T, s *provision.Service, who auth.Principal, name, expires string) auth.Principal {
	t.Helper()
	want := provision.TokenInfo{Name: name, Role: auth.Admin}
	must(t, want.SetExpiry(expires))
	secret, _, err := s.CreateToken(t.Context(), who, want, forReal)
	must(t, err)
	token, _ := s.TokenByHash(auth.HashSecret(secret))
	return auth.Holder(token)
}

func listedTokens(t *testing.T, s *provision.Service) map[string]provision.TokenInfo {
	t.Helper()
	page, err := s.Tokens(t.Context(), admin, "", provision.PageRequest{})
	must(t, err)
	byName := map[string]provision.TokenInfo{}
	for _, token := range page.Items {
		byName[token.Name] = token
	}
	return byName
}

func wantTokens(t *testing.T, s *provision.Service, want ...string) {
	t.Helper()
	var got []string
	for name := range listedTokens(t, s) {
		got = append(got, name)
	}
	slices.Sort(got)
	storetest.Equal(t, "the tokens", got, want)
}

func TestATokenEndsWhenAskedTo(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	for name, expires := range map[string]string{"never": "", "week": "7d", "shift": "8h30m", "date": "2099-03-01", "time": "2099-03-01T08:00:00+02:00"} {
		create(t, s, admin, name, expires)
	}
	got := listedTokens(t, s)
	for name, want := range map[string]time.Time{
		"never": {},
		"week":  got["week"].Created.AddDate(0, 0, 7),
		"shift": got["shift"].Created.Add(510 * time.Minute),
		"date":  time.Date(2099, 3, 2, 0, 0, 0, 0, time.UTC),
		"time":  time.Date(2099, 3, 1, 6, 0, 0, 0, time.UTC),
	} {
		if !got[name].Expires.Equal(want) || got[name].Expired {
			t.Errorf("got %+v, want it to end at %s", got[name], want)
		}
	}
	for _, text := range []string{"7", "0", "0d", "-1h", "-1d", "1.5d", "7 days", "01/03/2099", "2020-01-01", "0001-01-01T00:00:00Z", "0000-12-31", "9999-12-31", "65535d", "9999999d"} {
		want := provision.TokenInfo{Name: "bad", Role: auth.Admin}
		err := want.SetExpiry(text)
		if err == nil {
			_, _, err = s.CreateToken(t.Context(), admin, want, dryRun)
		}
		if codeOf(err) != provision.CodeInvalidRequest {
			t.Errorf("%q gives %v", text, err)
		}
	}
}

func TestALifetimeCanBeReviewed(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	want := provision.TokenInfo{Name: "contractor", Role: auth.Admin, Lifetime: 24 * time.Hour}
	_, plan, err := s.CreateToken(t.Context(), admin, want, dryRun)
	must(t, err)
	reviewed := provision.WriteOptions{Reviewed: plan.Fingerprint}
	_, _, err = s.CreateToken(t.Context(), admin, provision.TokenInfo{Name: want.Name, Role: want.Role}, reviewed)
	wantCode(t, err, provision.CodePlanChanged)
	time.Sleep(2 * time.Millisecond)
	_, _, err = s.CreateToken(t.Context(), admin, want, reviewed)
	must(t, err)
}

func TestATokenEndsNoLaterThanItsCreator(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	contractor := create(t, s, admin, "contractor", "7d")
	create(t, s, create(t, s, contractor, "unasked", ""), "grandchild", "")
	create(t, s, contractor, "longer", "30d")
	create(t, s, contractor, "shorter", "1h")
	got := listedTokens(t, s)
	for _, name := range []string{"unasked", "grandchild", "longer"} {
		storetest.Equal(t, name, got[name].Expires, got["contractor"].Expires)
	}
	storetest.Equal(t, "shorter", got["shorter"].Expires, got["shorter"].Created.Add(time.Hour))
}

func TestAnExpiredTokenOpensNothing(t *testing.T) {
	s := provisiontest.Demo(t)
	const identity = "sip:as@example.org"
	provisiontest.Token(t, s, provision.TokenInfo{Name: "as", Role: auth.Server, Identity: identity, Lifetime: time.Millisecond})
	who := create(t, s, admin, "contractor", "1ms")
	eventually(t, "it has expired", func() bool { return listedTokens(t, s)["contractor"].Expired })

	_, writing := s.AddRanges(t.Context(), who, typed("ue-init/fire", "00000001"), forReal)
	storetest.Fails(t, writing, nil, "has expired")
	wantCode(t, writing, provision.CodeUnauthenticated)
	_, following := s.Tags(t.Context(), provision.Subscriber{Who: who}, nil)
	storetest.Fails(t, following, nil, "has expired")
	if _, listed := s.AssertedServer([]string{identity}); listed {
		t.Error("a server whose token has expired may subscribe")
	}
	if _, inForce := s.TokenHolder(who.Token); inForce {
		t.Error("the console would let its holder in")
	}
}

// family makes: contractor > gone > grandchild, contractor > child, and an unrelated token under the name gone.
func family(t *testing.T, s *provision.Service) {
	root := create(t, s, admin, "root", "")
	create(t, s, create(t, s, root, "contractor", ""), "of-an-earlier-contractor", "")
	_, err := s.RevokeToken(t.Context(), admin, "contractor", forReal)
	must(t, err)
	contractor := create(t, s, root, "contractor", "")
	create(t, s, contractor, "child", "")
	create(t, s, create(t, s, contractor, "gone", ""), "grandchild", "")
	_, err = s.RevokeToken(t.Context(), contractor, "gone", forReal)
	must(t, err)
	create(t, s, create(t, s, root, "gone", ""), "of-a-later-gone", "")
}

func TestRevokingNamesTheTokensThatOneCreated(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	family(t, s)
	plan, err := s.RevokeToken(t.Context(), admin, "contractor", forReal)
	must(t, err)
	if len(plan.Notices) != 1 || !strings.HasSuffix(plan.Notices[0], ": child, grandchild") {
		t.Errorf("the notices are %q", plan.Notices)
	}
	wantTokens(t, s, "child", "gone", "grandchild", "of-a-later-gone", "of-an-earlier-contractor", "root")
}

func TestRevokingWithCreatedFollowsTokensAndNotNames(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	family(t, s)
	plan, err := s.RevokeWithCreated(t.Context(), admin, "contractor", forReal)
	must(t, err)
	if !strings.Contains(plan.Summary, "(child, grandchild)") {
		t.Errorf("the summary is %q", plan.Summary)
	}
	wantTokens(t, s, "gone", "of-a-later-gone", "of-an-earlier-contractor", "root")
}

// trailless is a store whose audit trail can be made unreadable.
type trailless struct {
	store.Store
	damaged atomic.Bool
}

func (s *trailless) Audit(ctx context.Context, filter store.AuditFilter) ([]store.AuditEntry, error) {
	if s.damaged.Load() {
		return nil, errors.New("a record fails its checksum")
	}
	return s.Store.Audit(ctx, filter)
}

func TestADamagedTrailDoesNotStopARevocation(t *testing.T) {
	st := &trailless{Store: openBolt(t)}
	s := provisiontest.On(t, st, provision.Config{})
	contractor := create(t, s, create(t, s, admin, "root", ""), "contractor", "")
	time.Sleep(2 * time.Millisecond)
	create(t, s, contractor, "child", "")
	st.damaged.Store(true)
	plan, err := s.RevokeWithCreated(t.Context(), admin, "contractor", forReal)
	must(t, err)
	wantTokens(t, s, "root")
	if len(plan.Notices) != 1 {
		t.Errorf("the notices are %q, want one that some may be missing", plan.Notices)
	}
}

func TestOneAdministratorAlwaysRemains(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	root := create(t, s, admin, "root", "")
	create(t, s, root, "contractor", "7d")
	_, err := s.RevokeToken(t.Context(), admin, "root", forReal)
	storetest.Fails(t, err, nil, "last admin token")
	create(t, s, root, "second", "")
	_, err = s.RevokeWithCreated(t.Context(), admin, "root", forReal)
	storetest.Fails(t, err, nil, "last admin token")
	_, err = s.RevokeToken(t.Context(), admin, "root", forReal)
	must(t, err)
	wantTokens(t, s, "contractor", "second")
}

func TestRevokingAPersonEndsTheirSignInsAndTokens(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	ana := auth.Principal{Name: auth.PersonName("ana@example.org"), Role: auth.Admin}
	create(t, s, create(t, s, admin, "ana@example.org", ""), "of-a-namesake", "")
	create(t, s, create(t, s, ana, "script", ""), "backup", "")
	hers, his := store.SignIn{ID: store.Hash{1}, Person: ana.Name, Until: time.Now().Add(time.Hour)}, store.SignIn{ID: store.Hash{2}, Person: "sso:bo", Until: time.Now().Add(time.Hour)}
	must(t, errors.Join(s.BeginSignIn(t.Context(), hers), s.BeginSignIn(t.Context(), his)))

	_, err := s.RevokeWithCreated(t.Context(), auth.Principal{Name: "local", Role: auth.Admin, Domain: org}, ana.Name, forReal)
	wantCode(t, err, provision.CodeNotFound)
	_, err = s.RevokeWithCreated(t.Context(), admin, ana.Name, forReal)
	must(t, err)
	wantTokens(t, s, "ana@example.org", "of-a-namesake")
	if !s.SignedOut(t.Context(), hers.ID) || s.SignedOut(t.Context(), his.ID) {
		t.Error("her sign-in must end, and no other")
	}
}

func TestLastUseOutlivesARestartAndMakesNoVersion(t *testing.T) {
	st := openBolt(t)
	s, err := provision.Open(t.Context(), st, provision.Config{Domains: []string{org}})
	must(t, err)
	used := create(t, s, admin, "used", "")
	create(t, s, admin, "idle", "")
	version, at := s.Health().Version, time.Now().UTC().Truncate(time.Second)
	s.NoteTokenUse(used.Token, at)
	storetest.Equal(t, "at once", listedTokens(t, s)["used"].LastUsed, at)
	must(t, s.Close(t.Context()))

	s = provisiontest.On(t, st, provision.Config{})
	storetest.Equal(t, "after a restart", listedTokens(t, s)["used"].LastUsed, at)
	storetest.Equal(t, "the other token", listedTokens(t, s)["idle"].LastUsed, time.Time{})
	storetest.Equal(t, "the version", s.Health().Version, version)
}

// countedUses counts the writes of tokens' uses.
type countedUses struct {
	store.Store
	writes atomic.Int64
}

func (s *countedUses) RecordTokenUses(ctx context.Context, uses []store.TokenUse) error {
	s.writes.Add(1)
	return s.Store.RecordTokenUses(ctx, uses)
}

func TestManyUsesAreFewWrites(t *testing.T) {
	st := &countedUses{Store: openBolt(t)}
	s, err := provision.Open(t.Context(), st, provision.Config{Domains: []string{org}})
	must(t, err)
	used, start := create(t, s, admin, "used", ""), time.Now()
	for i := range 240_000 {
		s.NoteTokenUse(used.Token, start.Add(time.Duration(i)*time.Millisecond))
	}
	must(t, s.Close(t.Context()))
	if got := st.writes.Load(); got < 1 || got > 2 {
		t.Errorf("four minutes of requests made %d writes, want one at the first use and one at the stop", got)
	}
}

func TestNodesShareUsesAndSignIns(t *testing.T) {
	url := pgtest.Start(t).NewDatabase(t)
	one, two := provisiontest.On(t, openPostgres(t, url), provision.Config{}), provisiontest.On(t, openPostgres(t, url), provision.Config{})
	one.NoteTokenUse(create(t, one, admin, "used", "7d").Token, time.Now())
	eventually(t, "the other node knows of the use", func() bool { return !listedTokens(t, two)["used"].LastUsed.IsZero() })

	signIn := store.SignIn{ID: store.Hash{1}, Person: "sso:ana", Until: time.Now().Add(time.Hour)}
	must(t, one.BeginSignIn(t.Context(), signIn))
	storetest.Fails(t, two.BeginSignIn(t.Context(), signIn), provision.ErrSignInSpent, "")
	if two.SignedOut(t.Context(), signIn.ID) || !one.SignOut(t.Context(), signIn) || !two.SignedOut(t.Context(), signIn.ID) {
		t.Error("the other node must know of the sign-out at once")
	}
}

func TestASignOutOutlivesAFailover(t *testing.T) {
	url := pgtest.Start(t).NewDatabase(t)
	direct := openPostgres(t, url)
	s := provisiontest.On(t, &lagging{Store: openPostgres(t, url)}, provision.Config{})
	signIn := store.SignIn{ID: store.Hash{1}, Person: "sso:ana", Until: time.Now().Add(time.Hour)}
	must(t, s.BeginSignIn(t.Context(), signIn))
	replica := storetest.Collect(t, direct)
	s.SignOut(t.Context(), signIn)
	must(t, direct.Restore(t.Context(), replica, true))
	if !s.SignedOut(t.Context(), signIn.ID) || !provisiontest.On(t, direct, provision.Config{}).SignedOut(t.Context(), signIn.ID) {
		t.Error("the sign-in is back, at the node that ended it or at a new one")
	}
}

func TestSignInsThatAreOverAreForgotten(t *testing.T) {
	st := openBolt(t)
	s := provisiontest.On(t, st, provision.Config{})
	s.SignOut(t.Context(), store.SignIn{ID: store.Hash{1}, Until: time.Now().Add(-2 * time.Hour)})
	s.SignOut(t.Context(), store.SignIn{ID: store.Hash{2}, Until: time.Now().Add(time.Hour)})
	state, err := st.Load(t.Context())
	must(t, err)
	if len(state.SignIns) != 1 || state.SignIns[0].ID != (store.Hash{2}) {
		t.Errorf("the store holds %+v", state.SignIns)
	}
}

package provision_test

import (
	"context"
	"sync/atomic"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/store"
	"mcprov/internal/store/postgres"
	"mcprov/internal/store/postgres/pgtest"
	"mcprov/internal/store/storetest"
	"mcprov/internal/ueid"
)

// unflushed makes each write, and while it is failing does not confirm it.
type unflushed struct {
	store.Store
	failing atomic.Bool
}

func (u *unflushed) outcome(err error) error {
	if err == nil && u.failing.Load() {
		return store.ErrOutcomeUnknown
	}
	return err
}

func (u *unflushed) Commit(ctx context.Context, c *store.Change) error {
	return u.outcome(u.Store.Commit(ctx, c))
}

func (u *unflushed) Probe(ctx context.Context, version uint64) error {
	return u.outcome(u.Store.Probe(ctx, version))
}

func TestAFileIsReadAgainAfterAWriteInDoubt(t *testing.T) {
	st := &unflushed{Store: openBolt(t)}
	s := provisiontest.On(t, st, provision.Config{})
	save(t, s, "a", master(org, 1, ""))
	st.failing.Store(true)
	for range 2 {
		_, err := s.AddRanges(t.Context(), admin, typed("a", "00000001"), forReal)
		wantCode(t, err, provision.CodeOutcomeUnknown)
	}
	st.failing.Store(false)
	eventually(t, "the store is up, without a write", func() bool { return s.Health().StoreError == "" })
	if register(t, s, "a", "00000001").Changed || gets(s, ueid.IMEI(1, 1)) != org+"/a.xml" {
		t.Error("the first attempt is in the file, so the repeat must find it made")
	}
}

// lagging is a database in which a restore looks like a failover, and which can refuse commits.
type lagging struct {
	*postgres.Store
	refusing atomic.Bool
}

func (l *lagging) Identity(ctx context.Context) (store.Identity, error) {
	identity, err := l.Store.Identity(ctx)
	return store.Identity{Installation: identity.Installation}, err
}

func (l *lagging) Commit(ctx context.Context, c *store.Change) error {
	if l.refusing.Load() {
		return store.ErrUnavailable
	}
	return l.Store.Commit(ctx, c)
}

func TestALostRevocationHoldsUntilItCanBeMadeAgain(t *testing.T) {
	url := pgtest.Start(t).NewDatabase(t)
	database, direct := &lagging{Store: openPostgres(t, url)}, openPostgres(t, url)
	s := provisiontest.On(t, database, provision.Config{})
	provisiontest.Token(t, s, provision.TokenInfo{Name: "leaver", Role: auth.Technician})
	replica := storetest.Collect(t, direct)
	_, err := s.RevokeToken(t.Context(), admin, "leaver", forReal)
	must(t, err)
	valid := func(name string) bool { _, ok := s.TokenByName(name); return ok }

	database.refusing.Store(true)
	must(t, direct.Restore(t.Context(), replica, true))
	// A node that never knew of the revocation takes the lost change's number.
	provisiontest.Token(t, provisiontest.On(t, direct, provision.Config{}), provision.TokenInfo{Name: "newcomer", Role: auth.Technician})
	eventually(t, "the loss is found", func() bool { return s.Health().LostChanges > 0 && s.Health().StoreError != "" })
	if valid("leaver") {
		t.Fatal("the revoked token works again")
	}
	database.refusing.Store(false)
	eventually(t, "the node follows, and keeps the later token", func() bool { return valid("newcomer") })
	if valid("leaver") || s.Health().LostChanges != 1 {
		t.Errorf("the revoked token works, or the loss is miscounted: %+v", s.Health())
	}
}

package provision

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
)

const (
	day = 24 * time.Hour
	// maxLifetime keeps a slip from making an end that no store or client can write.
	maxLifetime = 100 * 365 * day
)

// SetExpiry reads when a new token is to end: after a time such as 7d or 12h, at
// an RFC 3339 time, or at the end of a date in UTC. With "" it never ends.
func (t *TokenInfo) SetExpiry(text string) error {
	if text == "" {
		return nil
	}
	if at, err := time.Parse(time.RFC3339, text); err == nil && at.Year() > 1 {
		t.Expires = at
		return nil
	}
	if date, err := time.Parse(time.DateOnly, text); err == nil && date.Year() > 1 {
		t.Expires = date.Add(day)
		return nil
	}
	lifetime, err := parseLifetime(text)
	if err != nil || lifetime <= 0 {
		return Refuse(CodeInvalidRequest, "%.40q does not say when the token ends; give a length of time (7d, 12h, 30m), a date (2030-03-01), or a time (2030-03-01T08:00:00Z)", text)
	}
	t.Lifetime = lifetime
	return nil
}

func parseLifetime(text string) (time.Duration, error) {
	digits, inDays := strings.CutSuffix(text, "d")
	if !inDays {
		return time.ParseDuration(text)
	}
	days, err := strconv.ParseUint(digits, 10, 16)
	return time.Duration(days) * day, err
}

// tokenEnd is when a new token expires.
type tokenEnd struct {
	at time.Time // zero for never
	// words are for the plan's summary. They are the same at the review and at the commit.
	words string
}

// endOf returns the end that is wanted for a token, or that of its creator's token if that comes first.
func (d *draft) endOf(want TokenInfo, created time.Time) (tokenEnd, error) {
	var end tokenEnd
	switch {
	case want.Lifetime > 0:
		end = tokenEnd{created.Add(want.Lifetime).Truncate(time.Millisecond), ", for " + lifetimeWords(want.Lifetime)}
	case !want.Expires.IsZero():
		end = endAt(want.Expires)
	}
	wanted := !end.at.IsZero()
	if wanted && !end.at.After(created) {
		return end, Refuse(CodeInvalidRequest, "the token would have expired at %s, and it is now %s; give a later end", timeWords(end.at), timeWords(created))
	}
	if end.at.Sub(created) > maxLifetime {
		return end, Refuse(CodeInvalidRequest, "the token would last over 100 years; give an earlier end, or none")
	}
	creator, _ := d.base.TokenByHash(d.who.Token)
	if creator.Expires.IsZero() || (wanted && !end.at.After(creator.Expires)) {
		return end, nil
	}
	d.plan.Notices = append(d.plan.Notices, fmt.Sprintf("the token ends at %s, since your own does; a token never outlives the one that created it", timeWords(creator.Expires)))
	return endAt(creator.Expires), nil
}

func endAt(at time.Time) tokenEnd {
	return tokenEnd{at.UTC().Truncate(time.Millisecond), ", until " + timeWords(at)}
}

func timeWords(t time.Time) string { return t.UTC().Format("2006-01-02 15:04:05 UTC") }

func lifetimeWords(lifetime time.Duration) string {
	switch {
	case lifetime%day == 0:
		return Count(int(lifetime/day), "day")
	case lifetime%time.Hour == 0:
		return Count(int(lifetime/time.Hour), "hour")
	case lifetime%time.Minute == 0:
		return Count(int(lifetime/time.Minute), "minute")
	}
	return lifetime.String()
}

// needTokenInForce refuses a caller whose token has been revoked, or has expired, since they showed it.
func needTokenInForce(sn *catalog.Snapshot, who auth.Principal, code Code) error {
	if who.Token == [32]byte{} {
		return nil
	}
	token, found := sn.TokenByHash(who.Token)
	switch {
	case !found:
		return Refuse(code, "your token has been revoked; ask an administrator for a new one")
	case token.Expired(time.Now()):
		return Refuse(code, "your token has expired; ask an administrator for a new one")
	}
	return nil
}

// NextTokenExpiry returns the first end of a token that lies after a time, and false if there is none.
// No change announces an end, so whoever holds rights for long must look again then.
func (s *Service) NextTokenExpiry(after time.Time) (time.Time, bool) {
	return s.catalog.Current().NextTokenExpiry(after)
}

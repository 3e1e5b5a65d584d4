package provision

import (
	"context"
	"fmt"
	"slices"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// Finding is something about a radio that staff should know, with what to do.
type Finding struct {
	Code    string `json:"code"`
	Message string `json:"message"`
	// Leaves are the paths of the values that the radio lacks because of it.
	Leaves []string `json:"leaves,omitempty"`
}

// The codes of findings. Those about DM nodes are store.DMFindingCode.
const (
	FindingBlocked        = "blocked"
	FindingMissingProfile = "missing-default-profile"
	FindingNoCredential   = "no-credential"
	FindingBadCredential  = "bad-credential"
	FindingDefaultOnly    = "default-only"
	FindingNamesake       = "namesake-does-not-claim"
	FindingUnusedValue    = "unused-value"
	FindingDMFailed       = "dm-failed"
	FindingDMUnchecked    = "dm-unchecked"
	FindingRadioPassword  = "dm-radio-password"
	FindingServerPassword = "dm-server-password"
)

// HasFinding reports whether one of some findings has one of some codes.
func HasFinding(findings []Finding, codes ...string) bool {
	return slices.ContainsFunc(findings, func(f Finding) bool { return slices.Contains(codes, f.Code) })
}

// past is what the store has of a device.
type past struct {
	ledger.History
	dm store.DMState
	// known is unset if the store was not read.
	known bool
}

func (s *Service) pastOf(ctx context.Context, device ueid.Device) (past, error) {
	s.ledger.Flush(ctx)
	history, err := s.ledger.HistoryOf(ctx, device)
	if err != nil {
		return past{}, err
	}
	p := past{History: history, known: true}
	if slices.ContainsFunc(history.Records, func(d store.Delivery) bool { return d.Channel == store.ChannelDM }) {
		p.dm, err = s.store.DMState(ctx, device)
	}
	return p, err
}

// findings returns all findings of a device in a domain, the gravest first.
func (s *Service) findings(ctx context.Context, sn *catalog.Snapshot, who auth.Principal, device ueid.Device, domain string, p past) ([]Finding, error) {
	ofPast := refusalFindings(who, p.Unresolved())
	if slices.ContainsFunc(p.Records, sn.Doubts) {
		ofPast = append(ofPast, Finding{Code: FindingDMUnchecked, Message: fmt.Sprintf(
			"At %s a restore or a failover took changes back, and the radio may hold values of those. Wake it: its next DM session checks and repairs it.", moment(sn.LostAt))})
	}
	ofDM, err := s.dmFindings(ctx, who, p.Records, p.dm)
	return configurationFindings(sn, device, domain, p, append(ofPast, ofDM...)), err
}

// configurationFindings returns those that need no store, with others in their place among them.
func configurationFindings(sn *catalog.Snapshot, device ueid.Device, domain string, p past, others []Finding) []Finding {
	findings := []Finding{}
	add := func(code, format string, args ...any) {
		findings = append(findings, Finding{Code: code, Message: fmt.Sprintf(format, args...)})
	}
	// Nothing else matters to a radio that gets nothing, but what keeps it from being wiped.
	if record := sn.Radio(device); record != nil && record.Blocked {
		add(FindingBlocked, "%s", blockedMessage(record, p))
		return append(findings, others...)
	}
	diagnosis := sn.Diagnose(device, domain)
	if missing := diagnosis.MissingProfile; missing != nil {
		source := "Default-user-profile in " + sn.Label(missing.Initial)
		if missing.Own {
			source = "the radio's own value"
		}
		add(FindingMissingProfile, "Its default profile, number %d of %s, does not exist, so it may not get as far as logging in. Save that profile, or correct %s.",
			missing.Index, mcs.MaskValue(mcs.DefaultProfileUserPath, missing.User), source)
	}
	findings = append(findings, others...)
	if diagnosis.DefaultOnly {
		add(FindingDefaultOnly, "No range holds it, so it has only the default. If it should have more, assign it to a template.")
	}
	for _, n := range diagnosis.Namesakes {
		add(FindingNamesake, "%s claims it, but %s does not. If the two belong together, register its range there too.", sn.Label(n.Claims), sn.Label(n.DoesNot))
	}
	for _, key := range diagnosis.Unused {
		add(FindingUnusedValue, "Its own value %s lies unused, since it gets no template that has such a value. Add the value to its template, or unset the radio's.", key)
	}
	return findings
}

func blockedMessage(record *store.Radio, p past) string {
	message := "It is blocked, and gets nothing on any channel."
	if at := p.LastBlocked(); at != 0 {
		message += " It last tried at " + moment(at) + "."
	}
	switch at := ledger.WipedAt(p.dm, p.Records); {
	case at != 0:
		message += " It confirmed at " + moment(at) + " that its objects are deleted."
	case !record.Wipe:
		message += " It keeps what it already has."
	case p.known:
		message += " Its objects are to be deleted at its next DM contact; it has not confirmed that yet."
	}
	return message + " If it is back in the right hands, unblock it."
}

// refusalFindings words the refusals that a reader may know of.
func refusalFindings(who auth.Principal, refusals ledger.Records) (findings []Finding) {
	for _, r := range refusals {
		if r.Served != nil && !reaches(who, r.Served.Key.Domain) {
			continue
		}
		switch r.Refusal {
		case store.RefusedDMPassword:
			findings = append(findings, Finding{Code: FindingRadioPassword, Message: fmt.Sprintf(
				"At %s a DM client gave this radio's ID without its password. If that was the radio, load its DM account into it again.", moment(r.At))})
		case store.RefusedNoCredential:
			findings = append(findings, Finding{Code: FindingNoCredential, Message: fmt.Sprintf(
				"At %s a request for its %s was refused for want of a credential. Give the radio a token or a client certificate, or serve that kind "+
					"anonymously. A document with a secret needs a certificate or DM.", moment(r.At), r.Kind)})
		case store.RefusedBadCredential:
			findings = append(findings, Finding{Code: FindingBadCredential, Message: fmt.Sprintf(
				"At %s a request for its %s was refused: the credential was wrong or expired, or does not cover that document. "+
					"If that was the radio, renew its token or its certificate.", moment(r.At), r.Kind)})
		}
	}
	return findings
}

func moment(unixMilli int64) string {
	return time.UnixMilli(unixMilli).UTC().Format("2006-01-02 15:04:05 UTC")
}

// FindingCounts returns how many radios had each finding at the latest Census.
func (s *Service) FindingCounts(who auth.Principal, domain string) (ledger.FindingCounts, error) {
	scope, err := scopeOf(s.catalog.Current(), who, domain)
	if err != nil {
		return ledger.FindingCounts{}, err
	}
	return s.ledger.FindingCounts(scope), nil
}

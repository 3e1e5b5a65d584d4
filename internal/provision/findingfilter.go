package provision

import (
	"slices"
	"strings"

	"mcprov/internal/ledger"
)

// FindingRefused stands, in a filter, for every finding about a credential.
const FindingRefused = "refused"

var refusalCodes = []string{FindingNoCredential, FindingBadCredential, FindingRadioPassword}

// FilterFindings are the findings by which a list can be filtered. The others have a status or a filter of their own.
var FilterFindings = slices.Concat([]string{FindingMissingProfile, FindingNamesake, FindingUnusedValue, FindingRefused}, refusalCodes)

func checkFindingFilter(code string) error {
	if code == "" || slices.Contains(FilterFindings, code) {
		return nil
	}
	return Refuse(CodeInvalidRequest, "%.40q is not a finding to filter by; use %s", code, strings.Join(FilterFindings, ", "))
}

func (q *deviceQuery) wantsRefused() bool {
	return q.Finding == FindingRefused || slices.Contains(refusalCodes, q.Finding)
}

// hasFinding leaves out blocked radios, as the counts of findings do.
func (q *deviceQuery) hasFinding(m ledger.Member, st ledger.Standing) bool {
	if st.Status == ledger.StatusBlocked {
		return false
	}
	switch q.Finding {
	case FindingMissingProfile:
		return q.sn.Diagnose(m.Device(), st.Domain).MissingProfile != nil
	case FindingNamesake:
		return q.sn.Diagnose(m.Device(), st.Domain).Namesakes != nil
	case FindingUnusedValue:
		return q.sn.Diagnose(m.Device(), st.Domain).Unused != nil
	case FindingRefused:
		return len(refusalFindings(q.who, m.Refusals)) > 0
	}
	return HasFinding(refusalFindings(q.who, m.Refusals), q.Finding)
}

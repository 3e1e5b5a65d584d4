package console

import (
	"mcprov/internal/ledger"
	"mcprov/internal/provision"
)

const recentChanges = 6

type overviewView struct {
	Census   ledger.Census
	Findings ledger.FindingCounts
	Changes  []provision.AuditEntry
	Rollouts []provision.RolloutInfo // those that are open
	// Guide is nil once a radio has been served.
	Guide *guide
}

// Empty reports whether there is as yet nothing to look up or to count.
func (v overviewView) Empty() bool {
	return v.Guide != nil && !v.Guide.IsSetUp() && v.Census.Devices == 0
}

func overview(r *request) error {
	domain := r.form.Get("domain")
	census, err := r.service.Census(r.ctx, r.who, domain)
	if err != nil {
		return err
	}
	v := overviewView{Census: census}
	v.Guide, err = r.guideFor(domain, census)
	if err != nil {
		return err
	}
	v.Findings, err = r.service.FindingCounts(r.who, domain)
	if err != nil {
		return err
	}
	open, err := r.service.Rollouts(r.ctx, r.who, domain, true, provision.PageRequest{})
	if err != nil {
		return err
	}
	v.Rollouts = open.Items
	// The search box must stay within reach while the store is down.
	if provision.NeedAuditor(r.who) == nil && r.service.Health().StoreError == "" {
		changes, err := r.service.Audit(r.ctx, r.who, provision.AuditFilter{Domain: domain}, provision.PageRequest{Limit: recentChanges})
		r.refused(err)
		v.Changes = changes.Items
	}
	return show(r, "overview", "Overview", v)
}

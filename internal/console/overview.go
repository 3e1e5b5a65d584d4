package console

import (
	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
)

const recentChanges = 6

type overviewView struct {
	Census   ledger.Census
	Findings ledger.FindingCounts
	Changes  []provision.AuditEntry
	// Empty is set while there is no template.
	Empty bool
}

func overview(r *request) error {
	domain := r.form.Get("domain")
	first, err := r.service.Documents(r.ctx, r.who, provision.DocumentFilter{Kinds: mcs.UEKinds, Domain: domain}, provision.PageRequest{Limit: 1})
	if err != nil {
		return err
	}
	v := overviewView{Empty: len(first.Items) == 0}
	v.Census, err = r.service.Census(r.ctx, r.who, domain)
	if err != nil {
		return err
	}
	v.Findings, err = r.service.FindingCounts(r.who, domain)
	if err != nil {
		return err
	}
	// The search box must stay within reach while the store is down.
	if provision.NeedAuditor(r.who) == nil && r.service.Health().StoreError == "" {
		changes, err := r.service.Audit(r.ctx, r.who, provision.AuditFilter{Domain: domain}, provision.PageRequest{Limit: recentChanges})
		r.refused(err)
		v.Changes = changes.Items
	}
	return show(r, "overview", "Overview", v)
}

package console

import (
	"fmt"
	"slices"

	"mcprov/internal/provision"
	"mcprov/internal/web"
)

// The fields that the review step adds to a form.
const (
	fieldStep   = "step"     // "save", "edit", or absent to review
	fieldPlan   = "reviewed" // the fingerprint of the plan that was shown
	fieldReason = "reason"
)

// change is a write, and the words of the step that reviews it.
type change struct {
	Title, Button string
	Danger        bool
	// Back is where the change was begun. A change without a form is cancelled to it.
	Back string
	// File names the upload that saving needs again.
	File string
	// Columns are those of File.
	Columns []columnChoice
	Diff    []diffLine
	// Facts are values that the plan does not list, as of a new document.
	Facts []fact

	write func(provision.WriteOptions) (*provision.Plan, error)
	// form shows the form again, with what was typed.
	form handler
	// done follows the commit; by default it leads Back.
	done func(*provision.Plan) error
}

type fact struct{ Title, Value string }

type reviewView struct {
	change
	Plan    *provision.Plan
	Fields  map[string]string
	CanEdit bool
	// Again is set when saving would no longer do what was reviewed.
	Again bool
	// Reason is what was typed as one, if the review is shown once more.
	Reason string
	Offer  rolloutOffer
}

// review shows a change's dry run, or commits the change if that is what was shown.
func (r *request) review(c change) error {
	step := r.form.Get(fieldStep)
	if step == "edit" && c.form != nil {
		return c.form(r)
	}
	opt := provision.WriteOptions{DryRun: true}
	if step == "save" && r.checked(fieldPlan) {
		opt = provision.WriteOptions{Reviewed: r.form.Get(fieldPlan), Reason: r.form.Get(fieldReason)}
	}
	// A reason that cannot be kept leads to the review again, where it was typed.
	if r.refused(provision.CheckReason(opt.Reason)) {
		opt = provision.WriteOptions{DryRun: true}
	}
	opt.Rollout = r.rolloutOffer().start()
	plan, err := c.write(opt)
	switch {
	case err != nil && provision.AsError(err).Code == provision.CodePlanChanged:
		return r.showPlan(c, provision.AsError(err).Plan)
	case err != nil && opt.Rollout != nil:
		return r.refuseRollout(c, err)
	case err != nil:
		return r.turnBack(c, err)
	case plan.DryRun || !plan.Changed:
		return r.showPlan(c, plan)
	case plan.Rollout != nil:
		return r.saved(plan, rolloutAddress(plan.Rollout.Number))
	case c.done != nil:
		return c.done(plan)
	}
	return r.saved(plan, c.Back)
}

func (r *request) showPlan(c change, plan *provision.Plan) error {
	v := reviewView{change: c, Plan: web.AdvisePlan(plan, remedies), Fields: map[string]string{}, CanEdit: c.form != nil, Reason: r.form.Get(fieldReason)}
	v.Again = r.form.Get(fieldStep) == "save" && r.refusal == nil
	for name := range r.form {
		v.Fields[name] = r.form.Get(name)
	}
	v.Offer = r.rolloutOffer()
	for _, name := range []string{fieldStep, fieldReason, fieldRollOut, fieldAtOnce, fieldShare, fieldPilots} {
		delete(v.Fields, name)
	}
	for _, column := range c.Columns {
		delete(v.Fields, column.Field())
	}
	v.Fields[fieldPlan] = plan.Fingerprint
	return show(r, "review", c.Title, v)
}

func (r *request) turnBack(c change, err error) error {
	if c.form == nil {
		return err
	}
	r.refused(err)
	return c.form(r)
}

func (r *request) saved(plan *provision.Plan, to string) error {
	// A browser drops a cookie of over 4 kB.
	r.setCookie(flashCookie, fmt.Appendf(nil, "Done: %.600s", plan.Summary), flashLife)
	return r.redirect(to)
}

// maxShownRadios bounds the records that a review lists.
const maxShownRadios = 10

// RadioChanges returns the first of the records that change.
func (v reviewView) RadioChanges() []provision.RadioChange {
	return v.Plan.RadioChanges[:min(len(v.Plan.RadioChanges), maxShownRadios)]
}

// MoreRadios counts the rest.
func (v reviewView) MoreRadios() int {
	return v.Plan.Radios.Added + v.Plan.Radios.Changed + v.Plan.Radios.Removed - len(v.RadioChanges())
}

// LeavesTokens reports whether a revocation spares tokens that the revoked one created.
func (v reviewView) LeavesTokens() bool {
	return slices.ContainsFunc(v.Plan.Tokens, func(t provision.TokenChange) bool { return t.Action == provision.Unchanged })
}

// Strands reports whether some devices would be left without a document.
func (v reviewView) Strands() bool {
	return slices.ContainsFunc(v.Plan.Impact.Moves, func(m provision.Move) bool { return m.To == nil })
}

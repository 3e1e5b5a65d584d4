package api

import (
	"net/http"
	"slices"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
)

// startParams make a save of templates start a rollout.
var startParams = []param{
	{"rollout", text, "Start a rollout: give the new revisions only to this share of the templates' radios, in percent from 0 to 100."},
	{"pilot", texts, "Start a rollout that has the radios with this label, as KEY=VALUE, whatever its share. If it is repeated, any of them will do."},
}

// saveOptions is writeOptions for a route with startParams.
func (c *call) saveOptions() provision.WriteOptions {
	opt := c.writeOptions()
	if c.Request.URL.Query().Has("rollout") || len(c.texts("pilot")) > 0 {
		opt.Rollout = &provision.RolloutStart{Share: c.Query("rollout"), Pilots: c.texts("pilot")}
	}
	return opt
}

// withStart returns the parameters of a route that saves.
func (of collection) withStart(params ...param) []param {
	if !of.holdsTemplates {
		return params
	}
	return slices.Concat(params, startParams)
}

// saveOptions returns the options of a route whose parameters withStart gave.
func (of collection) saveOptions(c *call) provision.WriteOptions {
	if !of.holdsTemplates {
		return c.writeOptions()
	}
	return c.saveOptions()
}

var (
	oneRolloutParams   = []param{domainParam, {"kind", text, "The kind of the template that names the rollout."}}
	writeRolloutParams = slices.Concat(oneRolloutParams, []param{dryRunParam, reviewedParam})
)

var rolloutRoutes = []route{
	{
		method: http.MethodGet, path: "/rollouts", id: "listRollouts", summary: "List the rollouts, newest first.",
		params: slices.Concat(pageParams, []param{domainParam, {"open", boolean, "Only those that have not ended."}}),
		result: jsonOf[provision.Page[provision.RolloutInfo]](),
		handle: func(c *call) error {
			return c.reply(c.s.Rollouts(c.ctx(), c.who, c.domain(), c.flag("open"), c.page()))
		},
	},
	{
		method: http.MethodGet, path: "/rollouts/{rollout}", id: "getRollout", summary: "Get a rollout with its values, its steps and its progress over time.",
		params: oneRolloutParams, result: jsonOf[provision.RolloutInfo](),
		handle: ofRollout(func(c *call, who auth.Principal, name string) error { return c.reply(c.s.Rollout(c.ctx(), who, name)) }),
	},
	{
		method: http.MethodPost, path: "/rollouts/{rollout}/advance", id: "advanceRollout", summary: "Give a rollout a larger share, now or at a set time.",
		params: slices.Concat(writeRolloutParams, []param{
			{"share", text, "The share, in percent. 100 makes the revisions current, and ends the rollout."},
			{"at", instant, "Schedule the step for this time. It replaces a scheduled step of the same share."},
			{"max_failed", number, "The most radios that may have failed by DM. A scheduled step waits while more have (0 unless given); one for now is refused."},
		}),
		result: jsonOf[provision.Plan](), handle: ofRollout(advanceRollout),
	},
	{
		method: http.MethodPost, path: "/rollouts/{rollout}/cancel", id: "cancelRolloutStep", summary: "Take scheduled steps off a rollout. It keeps its share.",
		params: slices.Concat(writeRolloutParams, []param{{"share", text, "Only the step to this share, in percent."}}),
		result: jsonOf[provision.Plan](),
		handle: ofRollout(func(c *call, who auth.Principal, name string) error {
			return c.replyPlan(c.s.CancelRolloutStep(c.ctx(), who, name, c.Query("share"), c.writeOptions()))
		}),
	},
	{
		method: http.MethodPost, path: "/rollouts/{rollout}/abort", id: "abortRollout", summary: "End a rollout, and return every radio to the current revisions.",
		params: writeRolloutParams, result: jsonOf[provision.Plan](),
		handle: ofRollout(func(c *call, who auth.Principal, name string) error {
			return c.replyPlan(c.s.AbortRollout(c.ctx(), who, name, c.writeOptions()))
		}),
	},
}

// ofRollout gives a handler the caller within the domain that they chose, and the name of the rollout.
func ofRollout(handle func(c *call, who auth.Principal, name string) error) func(*call) error {
	return func(c *call) error {
		who, err := c.confined()
		if err != nil {
			return err
		}
		kind, err := templates.kind(c.Query("kind"))
		if err != nil {
			return err
		}
		return handle(c, who, provision.Ref{Kind: kind, Name: c.Param("rollout")}.String())
	}
}

func advanceRollout(c *call, who auth.Principal, name string) error {
	step := provision.Step{Share: c.Query("share"), At: c.instant("at")}
	if c.Query("max_failed") != "" {
		step.MaxFailed = new(c.number("max_failed"))
	}
	// The zero time would take the step now.
	if c.Query("at") != "" && step.At.IsZero() {
		return provision.Refuse(provision.CodeInvalidRequest, "at is in the past; give a later time, or none to take the step now")
	}
	return c.replyPlan(c.s.AdvanceRollout(c.ctx(), who, name, step, c.writeOptions()))
}

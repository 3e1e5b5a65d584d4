package console

import (
	"cmp"
	"fmt"
	"net/url"
	"regexp"
	"strings"

	"mcprov/internal/provision"
)

func rolloutAddress(number int) string { return fmt.Sprint("/rollouts/", number) }

func rolloutList(r *request) error {
	page, err := r.service.Rollouts(r.ctx, r.who, r.form.Get("domain"), false, r.page())
	r.refused(err)
	return show(r, "rollouts", "Rollouts", page)
}

type rolloutView struct {
	*provision.RolloutInfo
	// Chart is nil until a radio has been in the rollout.
	Chart *chart
}

// stageTile is one count of a rollout's progress, and the stage whose list it opens.
type stageTile struct {
	Stage, Title, Tone, Icon, Help string
	Count                          int
}

func stageTiles(p provision.RolloutProgress) []stageTile {
	return []stageTile{
		{"in", "In the rollout", "info", "radio", "Of " + provision.Count(p.Known, "known radio"), p.In},
		{"confirmed", "Confirmed by DM", "good", "ok", "Reported that they hold it", p.Confirmed},
		{"fetched", "Fetched", "info", "download", "Were given it; may not have applied it", p.Fetched},
		{"failed", "Failed", "bad", "bad", "Were sent it by DM, and have not confirmed it", p.Failed},
		{"unheard", "Not yet heard from", "", "clock", "Have not asked for it", p.Unheard},
	}
}

// Tiles returns the counts of the progress.
func (v rolloutView) Tiles() []stageTile { return stageTiles(v.Progress) }

// Stages returns the menu of the list's filter, which has one only while it shows a rollout.
func (deviceListView) Stages() []stageTile {
	return append(stageTiles(provision.RolloutProgress{}), stageTile{Stage: "outside", Title: "Not in it yet"})
}

// NextShare proposes the share of a further step.
func (v rolloutView) NextShare() float64 {
	last := v.Steps[len(v.Steps)-1].Share
	for _, share := range []float64{5, 25, 50} {
		if share > last {
			return share
		}
	}
	return 100
}

// LateMargin says how late a step is still taken.
func (rolloutView) LateMargin() string { return span(provision.LateMargin) }

func rolloutPage(r *request) error {
	info, err := r.service.Rollout(r.ctx, r.who, r.gin.Param("rollout"))
	if err != nil {
		return err
	}
	return show(r, "rollout", fmt.Sprint("Rollout ", info.Number), rolloutView{info, chartOf(info)})
}

// changeRollout returns the handler of a form of a rollout's page. describe fills in the change.
func changeRollout(describe func(r *request, name string, c *change)) handler {
	return func(r *request) error {
		if err := r.readForm(maxSmallForm); err != nil {
			return err
		}
		name := r.gin.Param("rollout")
		c := change{Back: "/rollouts/" + url.PathEscape(name), form: rolloutPage}
		describe(r, name, &c)
		return r.review(c)
	}
}

func advanceRollout(r *request, name string, c *change) {
	c.Title, c.Button = "Advance rollout "+name, "Advance now"
	if r.checked("at") {
		c.Title, c.Button = "Schedule a step of rollout "+name, "Schedule"
	}
	c.write = func(opt provision.WriteOptions) (*provision.Plan, error) {
		at, timeErr := r.localTime("at")
		maxFailed, err := r.number("max_failed")
		if err := cmp.Or(timeErr, err); err != nil {
			return nil, err
		}
		step := provision.Step{Share: r.form.Get("share"), At: at}
		if r.checked("max_failed") {
			step.MaxFailed = &maxFailed
		}
		return r.service.AdvanceRollout(r.ctx, r.who, name, step, opt)
	}
}

func cancelRolloutStep(r *request, name string, c *change) {
	c.Title, c.Button = "Cancel a step of rollout "+name, "Remove the step"
	c.write = func(opt provision.WriteOptions) (*provision.Plan, error) {
		return r.service.CancelRolloutStep(r.ctx, r.who, name, r.form.Get("cancelled"), opt)
	}
}

func abortRollout(r *request, name string, c *change) {
	c.Title, c.Button, c.Danger = "Abort rollout "+name, "Abort the rollout", true
	c.write = func(opt provision.WriteOptions) (*provision.Plan, error) {
		return r.service.AbortRollout(r.ctx, r.who, name, opt)
	}
}

// The fields by which the review of any save of templates makes it a rollout.
const (
	fieldRollOut = "roll_out"
	fieldAtOnce  = "at_once" // takes fieldRollOut back
	fieldShare   = "rollout_share"
	fieldPilots  = "rollout_pilots"
)

// firstShare is proposed for a new rollout.
const firstShare = "5"

// rolloutOffer is the part of a review that says whether the change is a rollout.
type rolloutOffer struct {
	Chosen        bool
	Share, Pilots string
}

func (r *request) rolloutOffer() rolloutOffer {
	offer := rolloutOffer{Chosen: r.checked(fieldRollOut) && !r.checked(fieldAtOnce), Share: r.form.Get(fieldShare), Pilots: r.form.Get(fieldPilots)}
	if !r.form.Has(fieldShare) {
		offer.Share = firstShare
	}
	return offer
}

// commaBeforeLabel lets a comma part two labels, and still stand within a value.
var commaBeforeLabel = regexp.MustCompile(`,([^,;=]+=)`)

// start returns nil unless a rollout is chosen.
func (offer rolloutOffer) start() *provision.RolloutStart {
	if !offer.Chosen {
		return nil
	}
	start := &provision.RolloutStart{Share: strings.TrimSpace(offer.Share)}
	for label := range strings.SplitSeq(commaBeforeLabel.ReplaceAllString(offer.Pilots, ";$1"), ";") {
		if strings.TrimSpace(label) != "" {
			start.Pilots = append(start.Pilots, label)
		}
	}
	return start
}

// refuseRollout shows why a change cannot start the rollout that was chosen, in the review
// where that was done. If the change fails without a rollout too, it leads back to its form.
func (r *request) refuseRollout(c change, why error) error {
	plan, err := c.write(provision.WriteOptions{DryRun: true})
	if err != nil {
		return r.turnBack(c, err)
	}
	r.refused(why)
	return r.showPlan(c, plan)
}

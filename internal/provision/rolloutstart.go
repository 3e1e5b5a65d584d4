package provision

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"mcprov/internal/remedy"
	"mcprov/internal/store"
)

// maxPilots bounds the labels that each request of a radio is compared with.
const maxPilots = 20

// RolloutStart makes a save of existing templates reach only some of their radios.
type RolloutStart struct {
	// Share is as ParseShare reads it; "" is 0%.
	Share string
	// Pilots are labels, each KEY=VALUE. A radio that has one of them is in the rollout from its start.
	Pilots []string
}

var sharePattern = regexp.MustCompile(`^([0-9]{1,3}(?:[.,][0-9]{1,2})?) ?%?$`)

// ParseShare reads a percentage, with or without its sign.
func ParseShare(text string) (store.Share, error) {
	match := sharePattern.FindStringSubmatch(tidyText(text))
	if match != nil {
		percent, err := strconv.ParseFloat(strings.Replace(match[1], ",", ".", 1), 64)
		if err == nil && percent <= 100 {
			return store.Share(math.Round(percent * 100)), nil
		}
	}
	return 0, Refuse(CodeInvalidRequest, "%.40q is not a share; give one from 0%% to 100%% with at most two decimals, such as 5%% or 0.5%%", text)
}

func (start *RolloutStart) parse() (share store.Share, pilots []store.Label, err error) {
	if start.Share != "" {
		share, err = ParseShare(start.Share)
		if err != nil {
			return 0, nil, err
		}
	}
	if len(start.Pilots) > maxPilots {
		return 0, nil, Refuse(CodeInvalidRequest, "a rollout can have %d pilot labels; give its pilots one label of their own", maxPilots)
	}
	for _, typed := range start.Pilots {
		label, err := parseLabel(typed)
		if err != nil {
			return 0, nil, err
		}
		if !slices.Contains(pilots, label) {
			pilots = append(pilots, label)
		}
	}
	return share, pilots, nil
}

// parseLabel reads a label to look for.
func parseLabel(typed string) (store.Label, error) {
	key, value, _ := strings.Cut(typed, "=")
	label := store.Label{Key: labelKey(key), Value: tidyText(value)}
	if label.Key == "" || label.Value == "" || !isPlainText(label.String()) {
		return label, Refuse(CodeInvalidRequest, "%.100q is not a label; write KEY=VALUE, as in station=4", typed)
	}
	return label, nil
}

// CanRollOut reports whether the plan's change could start a rollout instead: it saves existing templates of one domain, and no other document.
func (p *Plan) CanRollOut() bool {
	domains := map[string]bool{}
	for _, doc := range p.Documents {
		if doc.Action == Unchanged {
			continue
		}
		if doc.Action != Updated || !doc.Kind.IsTemplate() {
			return false
		}
		domains[doc.Domain] = true
	}
	return len(domains) == 1 && p.Rollout == nil
}

// startRollout turns the revisions that the draft saves into those of a new rollout. A nil start does nothing.
func (d *draft) startRollout(start *RolloutStart) error {
	if start == nil {
		return nil
	}
	share, pilots, err := start.parse()
	if err != nil {
		return err
	}
	if err := d.documentErrors(); err != nil {
		return err
	}
	changesMore := len(d.change.Radios)+len(d.change.RemovedRadios)+len(d.claimChanges()) > 0
	if len(d.changedDocuments()) == 0 && changesMore {
		return Refuse(CodeInvalidRequest, "no template changes, and ranges and radios' records cannot be rolled out; make this change without a rollout")
	}
	if len(d.changedDocuments()) == 0 {
		d.plan.Notices = append(d.plan.Notices, "no template changes, so no rollout starts")
		return nil
	}
	if err := d.needOnlyTemplates(); err != nil {
		return err
	}

	rollout := store.Rollout{Number: len(d.base.Rollouts()) + 1, Domain: d.change.Documents[0].Key.Domain, Pilots: pilots, Taken: []store.TakenStep{d.takenStep(share)}}
	for _, r := range d.change.Documents {
		if err := d.needSameUEID(r); err != nil {
			return err
		}
		rollout.Trials = append(rollout.Trials, store.Trial{Template: r.Key, Old: d.base.Document(r.Key).Number, New: r.Number})
	}
	slices.SortFunc(rollout.Trials, func(a, b store.Trial) int { return a.Template.Compare(b.Template) })
	summary := fmt.Sprintf("started rollout %d at %s", rollout.Number, shareWithPilots(share, pilots))
	if share == store.WholeShare {
		rollout.State, rollout.Ended = store.RolloutFinished, d.takenStep(share)
		d.changeRollout(rollout, "finish", summary+", which finishes it")
		return nil
	}
	d.change.Tried, d.change.Documents = d.change.Documents, nil
	for i, doc := range d.plan.Documents {
		if doc.Action == Updated {
			d.plan.Documents[i].Action = Tried
		}
	}
	if changesMore {
		d.plan.Notices = append(d.plan.Notices, "the changes to ranges and radios' records are no part of the rollout: they hold at once, and an abort leaves them")
	}
	d.changeRollout(rollout, "start", summary)
	return nil
}

func shareWithPilots(share store.Share, pilots []store.Label) string {
	if len(pilots) == 0 {
		return share.String()
	}
	return fmt.Sprintf("%s with the pilots %s", share, strings.Join(labelTexts(pilots), " or "))
}

func labelTexts(labels []store.Label) []string {
	texts := []string{}
	for _, label := range labels {
		texts = append(texts, label.String())
	}
	return texts
}

// needOnlyTemplates refuses to start a rollout with a change to documents that would reach everybody at once.
func (d *draft) needOnlyTemplates() error {
	changed := d.changedDocuments()
	for _, doc := range changed {
		label := d.base.Label(doc.Key())
		switch {
		case doc.Action == Removed:
			return Refuse(CodeInvalidRequest, "this would remove %s, which cannot be rolled out; remove it in a change of its own", label)
		case !doc.Kind.IsTemplate():
			return Refuse(CodeInvalidRequest, "%s is no template, and only templates can be rolled out; save it in a change of its own", label)
		case doc.Action == Created:
			return Refuse(CodeInvalidRequest, "%s is new, so there is no old revision for the other radios to keep; save it without a rollout, and register a few radios for it", label)
		case doc.Domain != changed[0].Domain:
			return Refuse(CodeAmbiguous, "a rollout belongs to one domain, and this changes templates of %s and %s", changed[0].Domain, doc.Domain).with(remedy.ChooseDomain)
		}
	}
	return nil
}

// needSameUEID refuses a tried revision that would claim other radios than the current one.
func (d *draft) needSameUEID(r store.Revision) error {
	claims := d.claimsOf(r.Key)
	isStated := func(c store.Claim) bool { return c.Source == store.FromTemplate }
	sameClaims := !slices.ContainsFunc(claims.Put, isStated) && !slices.ContainsFunc(claims.Remove, isStated)
	if sameClaims && r.Default == d.base.Document(r.Key).Default {
		return nil
	}
	return Refuse(CodeConflict, "the new revision of %s changes its UE-id element, and both revisions of a rollout must be for the same radios; "+
		"keep that element as it is, and save the change to it before or after the rollout, or register ranges instead", d.base.Label(r.Key))
}

// needNoRollout refuses to save or remove a template that is in a rollout. verb says which.
func (d *draft) needNoRollout(key store.Key, verb string) error {
	rollout := d.base.RolloutOf(key)
	if rollout == nil {
		return nil
	}
	return Refuse(CodeConflict, "%s is in rollout %d, at %s, and until that ends it cannot be %s", d.base.Label(key), rollout.Number, rollout.Share(), verb).with(remedy.EndRollout)
}

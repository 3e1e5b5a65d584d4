package provision

import (
	"fmt"
	"slices"
	"time"

	"mcprov/internal/catalog"
	"mcprov/internal/store"
)

// A scheduled step is taken in the name of whoever scheduled it, so it must not outlive their access.

// withdrawalLasts is how long after a step's time its withdrawal is remembered. By then it is late anyway.
const withdrawalLasts = 365 * 24 * time.Hour

// withdrawalOf returns the record which says that a person's access was ended after they scheduled
// a step. They have no token to revoke. It is an ended sign-in, since no failover takes those back.
func withdrawalOf(rollout *store.Rollout, step store.ScheduledStep) store.SignIn {
	id := store.HashOf(fmt.Appendf(nil, "step %d %d %d %s", rollout.Number, step.Share, step.At.UnixMilli(), step.Actor))
	return store.SignIn{ID: id, Until: step.At.Add(withdrawalLasts), Ended: true}
}

// isWithdrawn reports whether whoever scheduled a step has been revoked since.
func isWithdrawn(sn *catalog.Snapshot, rollout *store.Rollout, step store.ScheduledStep) bool {
	if step.Token != [32]byte{} {
		_, holds := sn.TokenByHash(step.Token)
		return !holds
	}
	_, withdrawn := sn.SignIn(withdrawalOf(rollout, step).ID)
	return withdrawn
}

// withdrawSteps makes the steps of a person, and of the tokens that the draft revokes, wait. It says so, and returns how many they are.
func (d *draft) withdrawSteps(actor string) (steps int) {
	for _, rollout := range d.base.OpenRollouts() {
		for _, step := range rollout.Scheduled {
			if !reaches(d.who, rollout.Domain) || isWithdrawn(d.base, rollout, step) {
				continue
			}
			token, hasToken := d.base.TokenByHash(step.Token)
			switch {
			case !hasToken && step.Actor == actor:
				d.putSignIn(withdrawalOf(rollout, step))
			case !hasToken || !slices.Contains(d.change.RevokedTokens, token.Name):
				continue
			}
			steps++
			d.plan.Notices = append(d.plan.Notices, fmt.Sprintf("%s scheduled %s in rollout %d, which will now wait for a person; schedule it again if it is still wanted",
				step.Actor, stepText(step), rollout.Number))
		}
	}
	return steps
}

// needAccessUntil refuses a step for a time at which its token has expired.
func (d *draft) needAccessUntil(step store.ScheduledStep) error {
	token, found := d.base.TokenByHash(step.Token)
	if found && !token.Expires.IsZero() && step.At.After(token.Expires) {
		return Refuse(CodeForbidden, "your token ends at %s, before %s; give an earlier time, or ask someone else to schedule it", timeText(token.Expires), stepText(step))
	}
	return nil
}

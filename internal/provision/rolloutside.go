package provision

import (
	"fmt"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/ledger"
	"mcprov/internal/remedy"
	"mcprov/internal/store"
)

// RolloutSide says which of a template's two revisions a radio gets, and why.
type RolloutSide struct {
	Number int `json:"number"`
	// Side is new or old.
	Side string `json:"side"`
	// Why is pilot or share on the new side, and outside-share or no-device on the old.
	Why string `json:"why"`
	// Share is the rollout's, and JoinsAt the least that has the radio without a label. Both are in percent.
	Share   float64 `json:"share"`
	JoinsAt float64 `json:"joins_at"`
	Message string  `json:"message"`
}

// sideOf returns nil unless the answer's template is in a rollout.
func sideOf(sn *catalog.Snapshot, answer catalog.Answer) *RolloutSide {
	rollout := sn.RolloutOf(answer.Document.Key)
	if rollout == nil {
		return nil
	}
	joinsAt := catalog.JoinsAt(rollout, answer.Device)
	label, isPilot := catalog.PilotLabel(rollout, answer.Radio)
	side := &RolloutSide{Number: rollout.Number, Side: "old", Share: rollout.Share().Percent()}
	if answer.Document == sn.Tried(answer.Document.Key) {
		side.Side = "new"
	}
	var because string
	switch {
	case answer.Device.IsZero():
		joinsAt = store.WholeShare
		side.Why, because = "no-device", "a request that names no radio is in no rollout"
	case isPilot:
		side.Why, because = "pilot", "it is a pilot, by its label "+label.String()
	case side.Side == "new":
		side.Why, because = "share", fmt.Sprintf("the share is %s, and this radio is in from %s", rollout.Share(), joinsAt)
	default:
		side.Why, because = "outside-share", fmt.Sprintf("the share is %s, and this radio joins at %s", rollout.Share(), joinsAt)
	}
	side.JoinsAt = joinsAt.Percent()
	side.Message = fmt.Sprintf("on the %s side of rollout %d: %s", side.Side, rollout.Number, because)
	return side
}

// StageIn stands in a DeviceFilter for every stage of the new side.
const StageIn ledger.Stage = "in"

// chooseRollout checks the part of a filter that is about a rollout.
func (q *deviceQuery) chooseRollout(who auth.Principal) (err error) {
	switch q.Stage {
	case "", StageIn, ledger.StageFetched, ledger.StageConfirmed, ledger.StageFailed, ledger.StageUnheard, ledger.StageOutside:
	default:
		return Refuse(CodeInvalidRequest, "%.40q is not a stage of a rollout; use in, fetched, confirmed, failed, unheard or outside", q.Stage)
	}
	if q.Rollout == "" && q.Stage != "" {
		return Refuse(CodeInvalidRequest, "the stage %s needs a rollout; name one", q.Stage).with(remedy.ListRollouts)
	}
	if q.Rollout == "" {
		return nil
	}
	who.Domain = q.scope
	q.rollout, err = findRollout(q.sn, who, q.Rollout)
	if err == nil && q.rollout.State != store.RolloutOpen {
		return Refuse(CodeConflict, "rollout %d has ended, so no radio is in it; list the stale radios of its templates instead", q.rollout.Number)
	}
	return err
}

func (q *deviceQuery) isAtStage(m ledger.Member) bool {
	stage, concerned := m.StageIn(q.sn, q.rollout)
	if q.Stage == "" || q.Stage == StageIn {
		return concerned && stage != ledger.StageOutside
	}
	return stage == q.Stage
}

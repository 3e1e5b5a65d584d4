package mcs

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/schema"
	"mcprov/mo"
)

// withRules returns a profile of sip:engine-7@example.org that has little else.
func withRules(kind Kind, rules string) *Document {
	id := map[Kind]string{MCPTTProfile: "MCPTTUserID", MCVideoProfile: "MCVideoUserID"}[kind]
	d := read(`<` + kind.Root() + ` xmlns="` + kind.Namespace() + `" xmlns:cp="urn:ietf:params:xml:ns:common-policy"
		XUI-URI="sip:engine-7@example.org" user-profile-index="0"><Status>true</Status>
		<Common>` + entryXML(id, "tel:+15550107") + `</Common><cp:ruleset>` + rules + `</cp:ruleset></` + kind.Root() + `>`)
	// The profile has only what rules need.
	d.Problems = slices.DeleteFunc(d.Problems, func(p schema.Problem) bool { return p.Code == "missing-prescribed" })
	return d
}

func ruleXML(id, conditions, actions string) string {
	return `<cp:rule id="` + id + `"><cp:conditions>` + conditions + `</cp:conditions><cp:actions>` + actions + `</cp:actions></cp:rule>`
}

// The tables of TS 24.484 8.3.2.7 and 9.3.2.7: each permission, and the end of
// its leaf's path, or - if it has none.
const (
	sharedPermissions = `presence-status AllowedPresenceStatus  request-presence AllowedPresence  enable-disable-user -  enable-disable-UE -
		create-delete-user-alias AuthorisedAlias  private-call PrivateCall/Authorised  manual-commencement ManualCommence
		automatic-commencement AutoCommence  failure-restriction FailRestrict  emergency-group-call GroupCall/EmergencyCall/Enabled
		emergency-private-call PrivateCall/EmergencyCall/Authorised  imminent-peril-call ImminentPerilCall/Authorised
		cancel-imminent-peril ImminentPerilCall/Cancel  imminent-peril-change ImminentPerilCallChange  request-affiliated-groups -
		request-to-affiliate-other-users -  recommend-to-affiliate-other-users -  regroup AllowedRegroup
		off-network-group-call-change-to-emergency EmergencyCallChange  create-group-broadcast-group GroupBroadcast/Authorised
		create-user-broadcast-group UserBroadcast/Authorised `
	voicePermissions = `query-availability-for-private-calls -  force-auto-answer AutoAnswer  cancel-group-emergency CancelMCPTTGroup
		cancel-private-emergency-call CancelPriority  activate-emergency-alert EmergencyAlert/Authorised  cancel-emergency-alert EmergencyAlert/Cancel
		offnetwork OffNetwork/Authorised  private-call-media-protection AllowedMediaProtection
		private-call-floor-control-protection AllowedFloorControlProtection  private-call-to-any-user AuthorisedAny
		private-call-participation EnabledParticipation  override-of-transmission OnNetwork/AllowedTransmission
		manual-off-network-switch AllowedManualSwitch  listen-both-overriding-and-overridden AllowedListen
		transmit-during-override OffNetwork/AllowedTransmission  revoke-transmit -  request-private-call-call-back AllowedCallBackRequest
		cancel-private-call-call-back AllowedCallBackCancelRequest  request-remote-initiated-ambient-listening AllowedRemoteInitiatedAmbientListening
		request-locally-initiated-ambient-listening AllowedLocallyInitiatedAmbientListening  request-first-to-answer-call AllowedRequestFirstToAnswerCall`
	videoPermissions = `modify-video AllowedModifyVideo  renegotiate-codec AllowedRenegotiateCodec  camera-control AllowedCameraControl
		remote-control AllowedRemoteControl  display-remote-ue AllowedDisplayRemoteUE  remote-camera AllowedRemoteCamera  push-video AllowedPushVideo
		auto-send-notify AllowedAutoSendNotify  activate-emergency-alert AllowedActivateAlert  cancel-emergency-alert AllowedCancelAlert
		cancel-emergency-alert-any-user -  off-network-manual-switch AllowedManualSwitch  unlimited-video-streams AllowedUnlimited
		auto-recv AllowedAutoRecv  auto-recv-emergency AllowedAutoRecvEmergency  auto-recv-imminent-peril AllowedAutoRecvImminentPeril
		request-override AllowedRequestOverride  select-override AllowedSelectOverride  override-group-call AllowedOverrideGroupCall
		off-network OffNetwork/Authorised  cancel-group-emergency CancelMCVideoGroup`
)

func TestEachPermissionSetsItsLeaf(t *testing.T) {
	for kind, table := range map[Kind]string{MCPTTProfile: sharedPermissions + voicePermissions, MCVideoProfile: sharedPermissions + videoPermissions} {
		words := strings.Fields(table)
		if len(words) != 2*42 {
			t.Fatalf("%s: the specification has 42 tables, and the test %d", kind, len(words)/2)
		}
		for i := 0; i < len(words); i += 2 {
			name, leaf := "allow-"+words[i], words[i+1]
			no := withRules(kind, ruleXML("r", "", "<"+name+">false</"+name+">"))
			yes := withRules(kind, ruleXML("r", "", "<anyExt><"+name+">1</"+name+"></anyExt>"))
			wantWarnings(t, no)
			wantWarnings(t, yes)
			changes := mo.Diff(no.Tree, yes.Tree)
			right := len(changes) == 1 && strings.HasSuffix(changes[0].Path, leaf) && changes[0].Old == "false" && changes[0].New == "true"
			if !right && (leaf != "-" || len(changes) > 0) {
				t.Errorf("%s: %s changes %+v, want %s", kind, name, changes, leaf)
			}
			wantError(t, withRules(kind, ruleXML("r", "", "<"+name+">yes</"+name+">")), "")
		}
	}
}

func TestMediaProtectionAsTheProseSpellsIt(t *testing.T) {
	const name = "allow-private-call-media--protection"
	doc := withRules(MCPTTProfile, ruleXML("r", "", "<"+name+">false</"+name+">"))
	wantWarnings(t, doc, "prose-spelling")
	if changes := mo.Diff(withRules(MCPTTProfile, "").Tree, doc.Tree); len(changes) != 1 || changes[0].Path != "Common/PrivateCall/AllowedMediaProtection" {
		t.Errorf("it changes %+v", changes)
	}
}

func TestDefaultPermissions(t *testing.T) {
	for kind, want := range map[Kind]map[string]string{
		MCPTTProfile: {
			"Status": "true", "Common/PrivateCall/Authorised": "false", "Common/PrivateCall/AuthorisedAny": "false",
			"Common/PrivateCall/AllowedMediaProtection": "true", "Common/PrivateCall/AllowedFloorControlProtection": "true",
			"OffNetwork/ImminentPerilCallChange": "true",
		},
		MCVideoProfile: {"Status": "true", "Common/PrivateCall/Authorised": "false"},
	} {
		got := map[string]string{}
		for _, leaf := range withRules(kind, "").Tree.Leaves() {
			if leaf.Format == mo.Bool {
				got[leaf.Path] = leaf.Value
			}
		}
		if !maps.Equal(got, want) {
			t.Errorf("%s: got %v", kind, got)
		}
	}
}

func TestWhichRulesCount(t *testing.T) {
	const yes, no = "<allow-private-call>true</allow-private-call>", "<allow-private-call>false</allow-private-call>"
	identity := func(content string) string { return "<cp:identity>" + content + "</cp:identity>" }
	me, another := `<cp:one id="sip:engine-7@example.org"/>`, `<cp:one id="sip:ladder-2@example.org"/>`
	period := "<cp:from>2030-01-01T00:00:00Z</cp:from><cp:until>2031-01-01T00:00:00+01:00</cp:until>"
	for conditions, counts := range map[string]bool{
		"":                                       true,
		identity(another + me):                   true,
		identity(`<cp:one id="tel:+15550107"/>`): true,
		identity(`<cp:many/>`):                   true,
		identity(`<cp:many domain="Example.org"/>`): true,

		identity(another):                                                         false,
		identity(me) + identity(another):                                          false,
		identity(`<cp:many domain="example.net"/>`):                               false,
		identity(`<cp:many><cp:except domain="example.org"/></cp:many>`):          false,
		identity(`<cp:many><cp:except id="sip:engine-7@example.org"/></cp:many>`): false,
		identity(me) + `<cp:sphere value="work"/>`:                                false,
		"<cp:validity>" + period + "</cp:validity>":                               false,
	} {
		d := withRules(MCPTTProfile, ruleXML("a", "", no)+ruleXML("b", conditions, yes)+ruleXML("c", "", no))
		if granted := d.Tree.Find("Common/PrivateCall/Authorised").Value == "true"; granted != counts {
			t.Errorf("%s: granted is %v", conditions, granted)
		}
		if strings.HasSuffix(conditions, "identity>") || conditions == "" {
			wantWarnings(t, d)
		} else {
			wantWarnings(t, d, "conditional-rule")
		}
	}
	wantError(t, withRules(MCPTTProfile, ruleXML("a", "", yes)+ruleXML("a", "", no)), "")
	wantError(t, withRules(MCPTTProfile, ruleXML("a", "<cp:validity>"+period+"<cp:from>2032-01-01T00:00:00Z</cp:from></cp:validity>", yes)), "")
}

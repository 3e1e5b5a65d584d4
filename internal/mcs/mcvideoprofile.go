package mcs

import (
	"mcprov/internal/schema"
	"mcprov/mo"
)

var mcvideoProfileKind = descriptor{
	name:      "mcvideo-profile",
	title:     "MCVideo user profile",
	category:  profileCategory,
	service:   MCVideo,
	auid:      "org.3gpp.mcvideo.user-profile",
	mediaType: "application/vnd.3gpp.mcvideo-user-profile+xml",
	moType:    "urn:oma:mo:ext-3gpp-MCVideo-user-profile:1.0",
	editions:  []*schema.Table{mcvideoProfile},
}

// mcvideoProfile is the MCVideo user profile (TS 24.484 9.3). Later releases
// replaced much of the first, so the table holds the elements of both.
var mcvideoProfile = prescribing(checkMCVideoContents, profileTable("mcvideo-user-profile", "urn:3gpp:ns:mcvideo:user-profile:1.0", mcvideo,
	rows{
		withdrawn(namedList("NotifyList", "NotifyList", "MCVideoID", "Someone about whom the user is told when video is pushed to them")),
		withdrawn(entryList("CatList", many, "Categories of video",
			value("catentry", many, schema.String, "CatList/<x>/VideoCat", "A category of video that the user may receive"))),
		privateCallRow(mcvideo, row{Name: "PrivateCallList", Attrs: indexed, AnyAttr: true, Help: "Whom the user may call", Rows: extensible(
			block("PrivateCallOnNetwork", many, userListEntry, "", privateCallURIRow(mcvideo, once, ""), kmsRow(once)),
			block("PrivateCallOffNetwork", many, userListEntry, "", proSeUser("PrivateCallProSeUser", once, ""), kmsRow(once)),
		)}),
		groupCallRow(mcvideo, bytePriority),
	},
	onNetworkRow(
		videoGroupInfoRow("MCVideoGroupList", "A group that the user may join"),
		implicitAffiliationsRow(mcvideo),
		withdrawn(namedList("PresenceStatus", "PresenceStatus", "MCVideoID", "Someone whose presence the user may see")),
		withdrawn(namedList("RemoteGroupChange", "RemoteGroupChange", "MCVideoID", "Someone whose selected groups the user may change")),
		remoteGroupSelectionRow(mcvideo),
		videoAffiliationsRow("MaxAffiliationsN2"),
		withdrawn(videoAffiliationsRow("MaxAffiliationsNc2")),
		withdrawn(value("DeletionPeriod", optional, schema.Int(0, 65535, "hours"), "DeletionPeriod", "How long the radio keeps video that nobody has dealt with")),
		value("MaxSimultaneousVideoStreams", optional, streamCount, "MaxStreams", "Most video streams received at once"),
		withdrawn(namedList("MandatoryReceiveGroups", "MandatoryReceiveGroups", "MCVideoGroupID", "A group whose video the user receives unasked")),
		withdrawn(value("MaxTimeSingleTransmit", optional, schema.Int(0, 65535, seconds), "MaxTimeSingleTransmit", "Longest transmission")),
		privateAlertRow,
	),
	offNetworkRow(
		videoGroupInfoRow("MCVideoGroupInfo", "A group that the user may join without a network"),
		withdrawn(videoUserInfoIDRow()),
	),
	mcvideoPermissions,
	callGlobals(mcvideo,
		flagRow("allow-request-remote-initiated-ambient-viewing", "May watch through another user's radio"),
		flagRow("allow-request-locally-initiated-ambient-viewing", "May let another user watch through this radio"),
	),
))

// streamCount is 0 to 65535 in the first release (9.3.2.7), and 1 or more by the published schema.
var streamCount = &schema.Type{Format: mo.Int, Range: "1 to 65535", Read: func(text string) schema.Reading {
	if nonNegative.Read(text).Leaf == "0" {
		return schema.Tolerate("0", "be 1 or more, as the published schema demands")
	}
	return shortCount.Read(text)
}}

var shortCount = narrowed(positive, "be at most 65535, as the specification's text demands", within(unsignedShort))

func videoAffiliationsRow(name string) row {
	return value(name, optional, nonNegative, "MaxAffiliationsNc2", "Most groups that the user has joined at once")
}

func videoUserInfoIDRow() row {
	r := userInfoIDRow
	r.Aliases = []string{"User-Info-Id"}
	return r
}

func videoGroupInfoRow(node, help string) row {
	gms := func(name string) row {
		return serverList(name, optional, "GMSServList/<x>", "GMSAppServId", "The group's management server")
	}
	return block("MCVideoGroupInfo", many, node+"/<x>/Entry", help,
		entry("MCVideo-Group-ID", once, "", entryLeaves{uri: "MCVideoGroupID", help: help, name: true}),
		withdrawn(gms("GMS-App-Serv-Id")),
		gms("GMS-Serv-Id"),
		serverList("IdMS-Token-Endpoint", optional, "IdMSTokenEndPointList/<x>", "IdMSTokenEndPoint", "The group's token endpoint; empty for the radio's own"),
		presentationPriority,
		entry("GroupKMSURI", optional, "", entryLeaves{uri: "KMSURI", help: "The group's key management server; empty for the radio's own", mayBeEmpty: true}),
	)
}

var mcvideoPermissions = permissionsOf(mcvideo,
	callAnyone, mediaProtection, perilChange,
	permission("modify-video", "Common/AllowedModifyVideo", "May change the settings of another user's stream"),
	permission("renegotiate-codec", "Common/AllowedRenegotiateCodec", "May change the codec during a transmission"),
	permission("camera-control", "Common/AllowedCameraControl", "May control another radio's camera"),
	permission("remote-control", "Common/AllowedRemoteControl", "May change another radio's video settings"),
	permission("display-remote-ue", "Common/AllowedDisplayRemoteUE", "May see what another radio is capable of"),
	permission("remote-camera", "Common/AllowedRemoteCamera", "May switch on another user's camera"),
	permission("push-video", "Common/AllowedPushVideo", "May push video to another user"),
	permission("auto-send-notify", "Common/AllowedAutoSendNotify", "May have others told when video is pushed to someone"),
	permission("activate-emergency-alert", "Common/AllowedActivateAlert", "May raise an emergency alert"),
	permission("cancel-emergency-alert", "Common/AllowedCancelAlert", "May cancel an emergency alert"),
	permission("cancel-emergency-alert-any-user", "", "May cancel anyone's emergency alert"),
	permission("off-network-manual-switch", "OnNetwork/AllowedManualSwitch", "May leave the network for direct service by choice"),
	permission("unlimited-video-streams", "OnNetwork/AllowedUnlimited", "May receive any number of streams at once"),
	permission("auto-recv", "OnNetwork/AllowedAutoRecv", "May receive video without accepting it"),
	permission("auto-recv-emergency", "OnNetwork/AllowedAutoRecvEmergency", "May receive emergency video without accepting it"),
	permission("auto-recv-imminent-peril", "OnNetwork/AllowedAutoRecvImminentPeril", "May receive imminent peril video without accepting it"),
	permission("request-override", "OnNetwork/AllowedRequestOverride", "May ask to override a transmission"),
	permission("select-override", "OnNetwork/AllowedSelectOverride", "May choose which transmission is overridden"),
	permission("override-group-call", "OnNetwork/AllowedOverrideGroupCall", "May let a private call override a group call"),
	permission("off-network", "OffNetwork/Authorised", "May use direct service between radios"),
)

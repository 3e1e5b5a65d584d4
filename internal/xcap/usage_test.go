package xcap_test

import (
	"strings"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
)

func TestANodeUnderTheWrongAUID(t *testing.T) {
	s := start(t, provision.Config{})
	s.put(fire, initType, starter(t, mcs.UEInit)).is(201)
	s.put("/org.3gpp.mcptt.ue-config/users/"+owner+"/both.xml", mcs.MCPTTUE.MediaType(), starter(t, mcs.MCPTTUE)).is(201)
	s.put("/org.3gpp.mcvideo.service-config/global/service-config.xml", mcs.MCVideoService.MediaType(), starter(t, mcs.MCVideoService)).is(201)

	const timer, alias = "/on-network/Timers/T100", "/~~/service-configuration-info/service-configuration-params/common/min-length-alias"
	for _, c := range []struct{ path, mediaType, body string }{
		{"/org.3gpp.mcptt.ue-config/users/" + owner + "/fire.xml" + root + timer, elementType, "<T100>2</T100>"},
		{"/org.3gpp.mcptt.ue-config/users/" + owner + "/both.xml" + root + timer, elementType, "<T100>2</T100>"},
		{"/org.3gpp.mcptt.ue-config/users/" + owner + "/fire.xml/~~/*" + timer, elementType, "<T100>2</T100>"},
		{"/org.3gpp.mcptt.user-profile/users/" + owner + "/fire.xml" + root + "/@domain", attrType, `"example.org"`},
		{"/org.example.other/users/" + owner + "/fire.xml" + root + timer, elementType, "<T100>2</T100>"},
		{"/org.3gpp.mcptt.service-config/global/mcvideo-service-config.xml" + alias, elementType, "<min-length-alias>4</min-length-alias>"},
		{"/org.3gpp.mcvideo.service-config/global/service-config.xml" + alias, elementType,
			`<min-length-alias xmlns="urn:3gpp:ns:mcpttServiceConfig:1.0">4</min-length-alias>`},
	} {
		s.put(c.path, c.mediaType, c.body).conflict("constraint-failure", "invalid application id used")
	}
	s.put(ueInit+owner+"/both.xml"+root+timer, elementType, "<T100>2</T100>").conflict("no-parent", "")
	s.put("/org.3gpp.mcptt.service-config/global/service-config.xml"+alias, elementType, "<min-length-alias>4</min-length-alias>").conflict("no-parent", "")
	s.put("/org.example.other/users/"+owner+"/index/~~/list/item", elementType, "<item/>").is(404)
}

func TestAnMCServerFetchesUEConfigurations(t *testing.T) {
	s := start(t, provision.Config{Domains: []string{"example.org", "example.net"}})
	server := s.token(provision.TokenInfo{Name: "as", Role: auth.Server})
	stranger := s.token(provision.TokenInfo{Name: "net", Role: auth.Server, Domain: "example.net"})
	const users, claim = "/org.3gpp.mcptt.ue-config/users/", "<Instance-ID-URN>" + radio + "</Instance-ID-URN>"
	const ofRadio, master, relay = users + owner + "/" + radio, users + owner + "/fire.xml", "/~~/mcptt-UE-configuration/on-network/Relay-Service"
	text := template(t, mcs.MCPTTUE, claim)
	s.put(master, mcs.MCPTTUE.MediaType(), text).is(201)

	for _, path := range []string{ofRadio, master} {
		if body := s.get(path, server).is(200, "<Max-Simul-Call-N10>").body; strings.Contains(body, "UE-id") {
			t.Errorf("%s shows the claims: %s", path, body)
		}
		s.get(path+relay, server).is(200, "</Relay-Service>")
		s.get(path, stranger).is(403)
	}
	if info, err := s.service.Devices(t.Context(), auth.Principal{Role: auth.Admin}, provision.DeviceFilter{}, provision.PageRequest{}); err != nil || len(info.Items) > 0 {
		t.Errorf("the server's fetch counts as the radio's: %+v, %v", info, err)
	}

	withSecret := strings.Replace(text, "</on-network>", `<password xmlns="urn:example:v">hush</password></on-network>`, 1)
	s.put(master, mcs.MCPTTUE.MediaType(), withSecret).is(200)
	for _, path := range []string{ofRadio, master, ofRadio + relay, master + relay} {
		s.get(path, server).is(403)
	}
}

func TestMCDataByXCAP(t *testing.T) {
	s := start(t, provision.Config{})
	const user, scope = "sip:default@example.org", "3gpp:mc:data_config_management_service"
	const folder, global = "/org.3gpp.mcdata.user-profile/users/" + user, "/org.3gpp.mcdata.service-config/global/"
	const profileType, serviceType = "application/vnd.3gpp.mcdata-user-profile+xml", "application/vnd.3gpp.mcdata-service-config+xml"
	profile := starter(t, mcs.MCDataProfile)
	s.put(folder+"/mcdata-user-profile-0.xml", profileType, profile).is(201)
	s.put(global+"mcdata-service-config.xml", serviceType, starter(t, mcs.MCDataService)).is(201)
	for _, name := range []string{"/mcdata-user-profile-1.xml", "/duty.xml"} {
		s.put(folder+name, profileType, profile).conflict("constraint-failure",
			"The user profile document name does not comply with the format: 'mcdata-user-profile-<profile-index>.xml'")
	}

	for path, mediaType := range map[string]string{
		folder + "/mcdata-user-profile-0.xml": profileType, global + "mcdata-service-config.xml": serviceType, global + "service-config.xml": serviceType,
	} {
		s.get(path, s.idms.Token(user, scope)).is(200).has("Content-Type", mediaType)
		s.get(path, s.idms.Token(user, auth.ScopePTT)).is(403)
	}
	s.get("/org.3gpp.mcdata.ue-config/users/"+user+"/"+radio, s.admin).is(404, "the MCData UE configuration is not supported")
}

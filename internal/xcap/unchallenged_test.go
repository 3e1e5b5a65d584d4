package xcap_test

import (
	"strings"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
)

// A Digest client asks without a credential first, and signs in only at a 401.

func TestAStoredTemplateIsChallengedWhateverItsName(t *testing.T) {
	s := equipped(t, "/")
	const index, copyOfDefault = ueInit + owner + "/index", "<name>default</name>"
	s.get(index, "").is(200, copyOfDefault)
	text := template(t, mcs.UEInit, wholeTAC)
	s.put(index, initType, text).is(201)

	s.get(index, "").is(401)
	s.get(index+root+"/name", "").is(401)
	s.get(index, s.admin).equals(text)
	s.get(index, s.token(provision.TokenInfo{Name: "depot", Role: auth.Technician})).equals(text)
	s.get(index, s.idms.Token(ann, auth.ScopePTT)).is(403)
	s.get(ueInit+ann+"/index", "").is(200, copyOfDefault)

	for _, name := range []string{"DEFAULT-MCPTT-INITIAL-UE.xml", "mcptt_UE_id"} {
		s.put(ueInit+owner+"/"+name, initType, template(t, mcs.UEInit, "")).is(201)
		s.get(ueInit+owner+"/"+name, "").is(200, copyOfDefault)
	}
}

func TestIfMatchTakesTheCopysTagWhereNothingIsChallenged(t *testing.T) {
	s := equipped(t, "/")
	const usualName = ueInit + owner + "/DEFAULT-MCPTT-INITIAL-UE.xml"
	s.delete(ueInit + owner + "/default.xml").is(200)
	s.put(usualName, initType, strings.Replace(template(t, mcs.UEInit, "default"), "sip:default@example.org", defaultUser, 1)).is(201)

	for _, c := range []struct{ uri, mediaType, node string }{
		{profiles + defaultUser + "/mcptt-user-profile-0.xml", mcs.MCPTTProfile.MediaType(), "Name"},
		{profiles + defaultUser + "/user-profile", mcs.MCPTTProfile.MediaType(), "Name"},
		{usualName, initType, "name"},
	} {
		first := s.get(c.uri, "").is(200)
		node, renamed := c.uri+"/~~/*/"+c.node, "<"+c.node+">at "+c.uri+"</"+c.node+">"
		s.put(node, elementType, renamed, "If-Match", first.etag()).is(200)
		s.put(node, elementType, renamed, "If-Match", first.etag()).is(412)
		s.put(c.uri, c.mediaType, first.body, "If-Match", first.etag()).is(412)
		s.delete(c.uri, "If-Match", first.etag()).is(412)

		second := s.get(c.uri, "").is(200, "at "+c.uri)
		s.put(c.uri, c.mediaType, first.body, "If-Match", second.etag()).is(200)
	}
	s.delete(usualName, "If-Match", s.get(usualName, "").etag()).is(200)

	// Elsewhere a writer has been given the original's tag, and no other will do.
	closed := profiles + ann + "/mcptt-user-profile-0.xml"
	s.delete(closed, "If-Match", s.get(closed, s.idms.Token(ann, auth.ScopePTT)).is(200).etag()).is(412)
}

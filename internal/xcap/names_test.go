package xcap_test

import (
	"testing"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
)

func TestWriteWithoutAnIndexMustBeWhatAGetReturns(t *testing.T) {
	const kind, mark = mcs.MCPTTProfile, "/~~/*/Pre-selected-indication"
	s := start(t, provision.Config{})
	unmarked := func(index int) string {
		uri := profileURI(kind, ann, index)
		s.saveProfile(kind, ann, index)
		s.delete(uri + mark)
		return s.get(uri, s.admin).is(200).body
	}
	zero, one, name := unmarked(0), unmarked(1), profiles+ann+"/user-profile"
	s.put(name, kind.MediaType(), one).is(409, "stands for the user", "profile 0", "mcptt-user-profile-1.xml")
	s.put(name, kind.MediaType(), zero).is(200)

	s.put(profileURI(kind, ann, 1)+mark, elementType, "<Pre-selected-indication/>").is(201)
	marked := s.get(name, s.admin).is(200).body
	s.put(name, kind.MediaType(), one).is(409, "would stand for another profile")
	s.put(name, kind.MediaType(), one, "If-Match", `"old"`).is(412)
	s.delete(name+mark).is(409, "would stand for another profile")
	s.put(name, kind.MediaType(), marked).is(200)
	s.get(name, s.admin).equals(marked)
}

func TestMCVideoNameOfTheDefault(t *testing.T) {
	const kind = mcs.MCVideoUE
	s := start(t, provision.Config{})
	users := "/" + kind.AUID() + "/users/"
	s.put(users+owner+"/all.xml", kind.MediaType(), template(t, kind, "default")).is(201)
	s.get(users+ann+"/mcvideo-ue-configuration.xml", s.admin).equals(s.get(users+ann+"/any", s.admin).is(200).body)
}

func TestRefusalsOfANodeSayWhatToDo(t *testing.T) {
	s := start(t, provision.Config{})
	s.saveProfile(mcs.MCPTTProfile, ann, 0)
	status := profileURI(mcs.MCPTTProfile, ann, 0) + "/~~/*/Status"
	s.put(status, elementType, "<Status>true</Status>", "If-None-Match", "*").is(412, "whole document", "If-Match")
	s.put(status, elementType, "<Status>a").is(409, "do not pair up")
	s.put(status, elementType, "<Status/></x>").is(409, "do not pair up")
	s.put(status, elementType, `<?xml version="1.0"?><Status>true</Status>`).is(409, "without an XML declaration")
}

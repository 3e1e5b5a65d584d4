package xcap_test

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"strings"
	"sync"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
)

const initNamespace = "urn:3gpp:mcptt:mcpttUEinitConfig:1.0"

func TestPuttingARangeElementRegistersIt(t *testing.T) {
	s := start(t, provision.Config{})
	text := starter(t, mcs.UEInit)
	first := s.put(fire, initType, text).is(201).etag()
	const uri = fire + root + "/mcptt-UE-id/IMEI-range%5b1%5d"
	s.get(copyURI, "").is(404)

	second := s.put(uri, elementType, wholeTAC, "If-Match", first).is(201).etag()
	s.get(copyURI, "").is(200)
	s.get(uri, s.admin).equals(wholeTAC).has("Content-Type", elementType).has("ETag", second)
	s.get(uri, s.admin, "If-None-Match", second).is(304)
	s.get(fire, s.admin).equals(strings.Replace(text, "</mcptt-UE-id>", wholeTAC+"</mcptt-UE-id>", 1)).has("ETag", second)

	third := s.delete(uri, "If-Match", second).equals("").etag()
	s.get(fire, s.admin).equals(text).has("ETag", third)
	s.get(copyURI, "").is(404)
	if first == second || second == third || third == first {
		t.Errorf("the tags are %s, %s and %s", first, second, third)
	}
}

func TestAttributesAndBindings(t *testing.T) {
	s := start(t, provision.Config{})
	s.put(fire, initType, template(t, mcs.UEInit, wholeTAC)).is(201)
	const lang = fire + root + "/name/@xml:lang"
	s.delete(lang).is(200)
	s.get(lang, s.admin).is(404)
	s.put(lang, attrType, `"fi"`).is(201)
	s.put(lang, attrType, `sv`).is(200)
	s.get(lang, s.admin).equals(`"sv"`).has("Content-Type", attrType)
	s.get(fire+root+"/name/namespace::*", s.admin).equals(`<name xmlns="`+initNamespace+`"/>`).has("Content-Type", "application/xcap-ns+xml")

	const extension = root + "/on-network/anyExt/v:mode?xmlns(v=urn:example:a+b%26c)"
	s.put(fire+extension, elementType, `<x:mode xmlns:x="urn:example:a+b&amp;c">quiet</x:mode>`).is(201)
	s.get(copyURI+extension, "").is(200, ">quiet<")
	s.get(fire+root+"/v:name", s.admin).is(400)
	s.get(fire+root+"/v:name", "").is(401)
	s.get(fire+root+"?xmlns(v=%zz)", s.admin).is(400)
}

func TestADocumentWithoutItsNamespace(t *testing.T) {
	s := start(t, provision.Config{})
	s.put(fire, initType, template(t, mcs.UEInit, wholeTAC, ` xmlns="`+initNamespace+`"`, "")).is(201)
	s.put(fire+root+"/on-network/Timers/T100", elementType, "<T100>9</T100>").is(200)
	s.get(copyURI+root+"/on-network/Timers/T100", "").equals("<T100>9</T100>")
}

func TestANodeShowsNoMoreThanItsDocument(t *testing.T) {
	s := start(t, provision.Config{})
	s.put(fire, initType, template(t, mcs.UEInit, wholeTAC)).is(201)
	s.get(copyURI+root+"/@Instance-ID-URN", "").equals(`"`+radio+`"`).has("ETag", s.get(copyURI, "").etag())
	s.get(copyURI+root+"/mcptt-UE-id", "").is(404)

	const method = root + "/on-network/App-Server-Info/tls-tunnel-auth-method"
	s.put(fire+method+"/key", elementType, "<key>opensesame</key>").is(201)
	technician := s.token(provision.TokenInfo{Name: "tech", Role: auth.Technician})
	s.get(copyURI+method+"/key", "").is(401)
	s.get(copyURI+root+"/name", "").is(401)
	s.get(copyURI+method+"/key", technician).is(403)
	s.get(copyURI+method+"/key", s.admin).equals("<key>opensesame</key>")
	s.get(fire+method+"/key", technician).equals("<key>" + mcs.Masked + "</key>")
}

func TestGETReturnsWhatWasPutAndARefusalKeepsTheTag(t *testing.T) {
	s := start(t, provision.Config{})
	tag := s.put(fire, initType, template(t, mcs.UEInit, wholeTAC)).is(201).etag()
	r, accepted := rand.New(rand.NewPCG(4825, 2)), 0
	const rounds = 200
	for range rounds {
		name := []string{"T100", "T101", "T132", "T7"}[r.IntN(4)]
		uri, body := fire+root+"/on-network/Timers/"+name, fmt.Sprintf("<%s> %d</%[1]s>", name, r.IntN(400))
		if r.IntN(2) == 0 {
			uri, body = fmt.Sprintf("%s/mcptt-UE-id/*/SNR[%d]", fire+root, r.IntN(6)), fmt.Sprintf("<SNR>%06d</SNR>", r.IntN(1_200_000))
		}
		if got := s.put(uri, elementType, body); got.status == http.StatusConflict {
			s.get(fire, s.admin).has("ETag", tag)
		} else {
			tag, accepted = got.etag(), accepted+1
			s.get(uri, s.admin).equals(body).has("ETag", tag)
		}
	}
	if accepted < rounds/4 || accepted > rounds*3/4 {
		t.Errorf("%d of %d were accepted, too one-sided to show both properties", accepted, rounds)
	}
}

func TestConcurrentNodeWritesAllLand(t *testing.T) {
	s := start(t, provision.Config{})
	s.put(fire, initType, template(t, mcs.UEInit, wholeTAC)).is(201)
	var group sync.WaitGroup
	var want []string
	for _, name := range []string{"T100", "T101", "T103", "T104", "T132"} {
		body := "<" + name + ">99</" + name + ">"
		want = append(want, body)
		group.Go(func() { s.put(fire+root+"/on-network/Timers/"+name, elementType, body).is(200) })
	}
	group.Wait()
	s.get(copyURI, "").is(200, want...)
}

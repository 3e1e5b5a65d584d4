package provision_test

import (
	"bytes"
	"strings"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

func TestDomainOfARequest(t *testing.T) {
	domains := []string{"first.example", "rail.example", "east.rail.example"}
	s := provisiontest.New(t, provision.Config{Domains: domains, Anonymous: provisiontest.Anonymous(t, "mcptt-ue")})
	for _, domain := range domains {
		save(t, s, "default", master(domain, 1, asDefault))
	}
	// A claim of another kind is enough to place a device.
	save(t, s, "rail", starter(t, mcs.MCVideoUE, "rail.example"))
	register(t, s, "rail", "22222222")
	unclaimed, claimed := ueid.IMEI(11111111, 1), ueid.IMEI(22222222, 1)
	for _, c := range []struct {
		device          ueid.Device
		xui, host, want string
	}{
		{unclaimed, "", "", "first.example"},
		{unclaimed, "sip:a@RAIL.example;user=phone", "east.rail.example", "rail.example"},
		{unclaimed, "sip:a@elsewhere.example", "cms.rail.example:8443", "rail.example"},
		{unclaimed, "", "cms.east.rail.example.", "east.rail.example"},
		{unclaimed, "", "monorail.example", "first.example"},
		{ueid.Device{}, "", "rail.example", "rail.example"},
		{claimed, "sip:a@first.example", "first.example", "rail.example"},
	} {
		answer, err := provisiontest.Get(s, provision.Ask{Device: c.device, Kind: mcs.MCPTTUE, XUI: c.xui, Host: c.host})
		if err != nil || answer.Document.Key.Domain != c.want || answer.Level != ueid.LevelDefault {
			t.Errorf("%+v: got %+v, %v", c, answer.Document, err)
		}
	}
}

func TestWhoGetsADevicesDocument(t *testing.T) {
	s := provisiontest.New(t, provision.Config{Domains: []string{"a.example", "b.example"}, Anonymous: provisiontest.Anonymous(t, "ue-init")})
	plain := starter(t, mcs.UEInit, "a.example")
	save(t, s, "plain", plain)
	save(t, s, "plain", master("a.example", 1, ""))
	save(t, s, "secret", bytes.Replace(plain, []byte(">false</mutual-authentication>"), []byte(">true</mutual-authentication><key>k</key>"), 1))
	register(t, s, "plain", "11111111")
	register(t, s, "secret", "22222222")
	radio, secretRadio := ueid.IMEI(11111111, 1), ueid.IMEI(22222222, 1)

	const yes, signIn, no = "", provision.CodeUnauthenticated, provision.CodeForbidden
	for name, c := range map[string]struct {
		who                  auth.Principal
		open, closed, secret provision.Code
	}{
		"anonymous":           {auth.Principal{}, yes, signIn, signIn},
		"admin":               {auth.Principal{Role: auth.Admin}, yes, yes, yes},
		"its admin":           {auth.Principal{Role: auth.Admin, Domain: "a.example"}, yes, yes, yes},
		"another's admin":     {auth.Principal{Role: auth.Admin, Domain: "b.example"}, yes, no, no},
		"technician":          {auth.Principal{Role: auth.Technician}, yes, yes, no},
		"its user":            {auth.Principal{Role: auth.User, Identity: "sip:u@a.example"}, yes, yes, no},
		"another's user":      {auth.Principal{Role: auth.User, Identity: "sip:u@b.example"}, yes, no, no},
		"a user of no domain": {auth.Principal{Role: auth.User, Identity: "tel:+1"}, yes, no, no},
		"server":              {auth.Principal{Role: auth.Server}, yes, yes, no},
		"the plain radio":     {auth.Principal{Role: auth.Device, Device: radio}, yes, yes, no},
		"the secret radio":    {auth.Principal{Role: auth.Device, Device: secretRadio}, yes, no, yes},
	} {
		ask := func(d ueid.Device, kind mcs.Kind) provision.Code {
			_, err := provisiontest.Get(s, provision.Ask{Who: c.who, Device: d, Kind: kind})
			return codeOf(err)
		}
		if open, closed, secret := ask(radio, mcs.UEInit), ask(radio, mcs.MCPTTUE), ask(secretRadio, mcs.UEInit); open != c.open || closed != c.closed || secret != c.secret {
			t.Errorf("%s: got %q, %q, %q; want %q, %q, %q", name, open, closed, secret, c.open, c.closed, c.secret)
		}
	}
}

func TestADefaultProfileComesOnlyFromTheTemplatesDomain(t *testing.T) {
	s := provisiontest.New(t, provision.Config{Domains: []string{"a.example", "b.example"}, Anonymous: provisiontest.Anonymous(t, "default-profile")})
	plan := save(t, s, "", starter(t, mcs.MCPTTProfile, "a.example"))
	user := plan.Documents[0].User
	for i, domain := range []string{"a.example", "b.example"} {
		text := strings.Replace(string(starter(t, mcs.UEInit, domain)), "sip:default@"+domain, user, 1)
		warnings := save(t, s, domain, []byte(text)).Documents[0].Warnings
		register(t, s, domain, ueid.WholeTAC(uint32(i)).String())
		_, err := provisiontest.Get(s, provision.Ask{Device: ueid.IMEI(uint32(i), 1), Kind: mcs.MCPTTProfile})
		if own := i == 0; (err == nil) != own || (len(warnings) == 0) != own {
			t.Errorf("%s: %v, with the warnings %+v", domain, err, warnings)
		}
	}
}

func TestLookingUpAndRecordingDoNotAllocate(t *testing.T) {
	demo := provisiontest.Demo(t)
	empty := provisiontest.New(t, provision.Config{Anonymous: provisiontest.Anonymous(t, "ue-init")})
	for name, s := range map[string]*provision.Service{"a document": demo, "nothing": empty} {
		ask := provision.Ask{Device: ueid.IMEI(35875810, 123456), Kind: mcs.UEInit}
		// The queue's growth is spread over its entries, and rounds down to none.
		const runs = 1000
		allocations := testing.AllocsPerRun(runs, func() {
			answer, err := s.Lookup(ask)
			must(t, err)
			answer.Body(catalog.FormatTNDS, nil)
			s.Record(ask.Who, answer, store.ChannelBootstrap)
		})
		listed(t, s, provision.DeviceFilter{}) // writes the queue
		if recorded := s.Health().DeliveriesRecorded; allocations != 0 || recorded < runs {
			t.Errorf("%s: %v allocations, and %d deliveries recorded", name, allocations, recorded)
		}
	}
}

func TestALookupRecordsNothing(t *testing.T) {
	s := provisiontest.Demo(t)
	_, err := s.Lookup(provision.Ask{Device: ueid.IMEI(35875810, 123456), Kind: mcs.UEInit})
	must(t, err)
	if devices := listed(t, s, provision.DeviceFilter{}); len(devices) != 0 {
		t.Errorf("recorded %+v", devices)
	}
}

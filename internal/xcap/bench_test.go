//go:build unix

package xcap_test

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gin-gonic/gin"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/store/bolt"
	"mcprov/internal/xcap"
)

const (
	storedProfiles = 100_000
	activeUsers    = 10_000
)

func userNumber(n int) string { return fmt.Sprintf("sip:user%06d@example.org", n) }

// BenchmarkProfiles compares the CPU time of a GET of a profile and of the service configuration,
// each with an OpenID token, to a device's anonymous GET of ue-init. It also
// reports what so many profiles cost at start-up. Filling the store takes minutes.
func BenchmarkProfiles(b *testing.B) {
	service, startUp, heap := openWithProfiles(b)
	s := serve(b, service, xcap.DefaultRoot)
	var device, profile, config []string
	r := rand.New(rand.NewPCG(1, 1))
	for n := range activeUsers {
		user := userNumber(r.IntN(storedProfiles))
		bearer := "Authorization: Bearer " + s.idms.Token(user, auth.ScopePTT) + "\r\n"
		id := fmt.Sprintf("urn:gsma:imei:01234567-%06d-0", n)
		device = append(device, wire(ueInit+"sip:"+id+"/"+id, ""))
		profile = append(profile, wire(profiles+user+"/mcptt-user-profile-0.xml", bearer))
		config = append(config, wire(services+"global/service-config.xml", bearer))
	}
	conn, err := net.Dial("tcp", s.url.Host)
	provisiontest.Must(b, err)
	defer conn.Close()
	// The client parses nothing, so that its own cost does not flatter the ratios.
	// All answers of one sort have the same size.
	buffer := make([]byte, 64<<10)
	round := func(requests []string) time.Duration {
		answer := buffer[:answerSize(b, conn, requests[0])]
		began := cpuTime(b)
		for _, request := range requests {
			_, err := io.WriteString(conn, request)
			if err == nil {
				_, err = io.ReadFull(conn, answer)
			}
			if err != nil || !bytes.HasPrefix(answer, []byte("HTTP/1.1 200")) {
				b.Fatal(request, string(answer), err)
			}
		}
		return cpuTime(b) - began
	}
	round(profile) // each token is verified once

	var ofDevice, ofProfile, ofConfig time.Duration
	for b.Loop() {
		// Short turns share the garbage collector fairly.
		for at := 0; at < activeUsers; at += 100 {
			ofDevice += round(device[at : at+100])
			ofProfile += round(profile[at : at+100])
			ofConfig += round(config[at : at+100])
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(ofDevice.Microseconds())/float64(b.N*activeUsers), "cpu-µs/device")
	b.ReportMetric(float64(ofProfile)/float64(ofDevice), "profile/device")
	b.ReportMetric(float64(ofConfig)/float64(ofDevice), "service/device")
	b.ReportMetric(startUp.Seconds(), "cpu-s/start-up")
	b.ReportMetric(float64(heap)/(1<<20), "MiB/heap")
}

// cpuTime is that of the whole process. Unlike the clock, it leaves out what else the machine does.
func cpuTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	provisiontest.Must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func answerSize(b *testing.B, conn net.Conn, request string) int {
	provisiontest.Must(b, conn.SetDeadline(time.Now().Add(time.Minute)))
	_, err := io.WriteString(conn, request)
	provisiontest.Must(b, err)
	var raw bytes.Buffer
	answer, err := http.ReadResponse(bufio.NewReader(io.TeeReader(conn, &raw)), nil)
	provisiontest.Must(b, err)
	provisiontest.Must(b, answer.Body.Close())
	return raw.Len()
}

func wire(path, headers string) string {
	return "GET " + xcap.DefaultRoot + path + " HTTP/1.1\r\nHost: cms.example.org\r\n" + headers + "\r\n"
}

// openWithProfiles fills a store, closes it, and measures a service that starts on it.
func openWithProfiles(b *testing.B) (service *provision.Service, startUp time.Duration, heap uint64) {
	dir := b.TempDir()
	cfg := provision.Config{Domains: []string{"example.org"}, Anonymous: provisiontest.Anonymous(b, "ue-init")}
	fill(b, dir, cfg)
	began := cpuTime(b)
	st, err := bolt.Open(dir)
	provisiontest.Must(b, err)
	b.Cleanup(func() { provisiontest.Must(b, st.Close()) })
	service = provisiontest.On(b, st, cfg)
	startUp = cpuTime(b) - began
	var memory runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&memory)
	return service, startUp, memory.HeapAlloc
}

func fill(b *testing.B, dir string, cfg provision.Config) {
	st, err := bolt.Open(dir)
	provisiontest.Must(b, err)
	service, err := provision.Open(b.Context(), st, cfg)
	provisiontest.Must(b, err)
	provisiontest.Save(b, service, "fire", []byte(template(b, mcs.UEInit, wholeTAC)))
	provisiontest.Save(b, service, "", []byte(starter(b, mcs.MCPTTService)))
	pattern := profile(b, mcs.MCPTTProfile, ann, 0)
	for first := 0; first < storedProfiles; first += 2000 {
		var puts []provision.Put
		for n := first; n < first+2000; n++ {
			puts = append(puts, provision.Put{Text: []byte(strings.ReplaceAll(pattern, ann, userNumber(n)))})
		}
		_, err := service.Put(b.Context(), provisiontest.Admin, puts, provision.WriteOptions{})
		provisiontest.Must(b, err)
	}
	provisiontest.Must(b, service.Close(context.Background()))
	provisiontest.Must(b, st.Close())
}

// discard is a ResponseWriter that costs next to nothing.
type discard struct {
	header http.Header
	status int
}

func (d *discard) Header() http.Header         { return d.header }
func (d *discard) WriteHeader(status int)      { d.status = status }
func (d *discard) Write(p []byte) (int, error) { return len(p), nil }

// BenchmarkDeviceCopy is the front's own part of a device's GET, without net/http.
func BenchmarkDeviceCopy(b *testing.B) {
	service := provisiontest.Demo(b)
	authenticator, err := auth.New(service, auth.Config{})
	provisiontest.Must(b, err)
	engine := gin.New()
	engine.Use(xcap.New(service, authenticator, xcap.Config{}).Handle)
	r, w := httptest.NewRequest(http.MethodGet, xcap.DefaultRoot+copyURI, nil), &discard{header: http.Header{}}
	b.ReportAllocs()
	for b.Loop() {
		if engine.ServeHTTP(w, r); w.status != http.StatusOK {
			b.Fatal(w.status)
		}
	}
}

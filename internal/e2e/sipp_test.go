//go:build linux

package e2e

import (
	"bytes"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"text/template"

	"mcprov/internal/sip/siptest"
	"mcprov/internal/testenv"
)

// freeSIPPort returns a port of 127.0.0.1 that was free for UDP and for TCP.
func freeSIPPort(t *testing.T) string {
	for range 20 {
		tcp, err := net.Listen("tcp", "127.0.0.1:0")
		must(t, err)
		udp, err := net.ListenPacket("udp", tcp.Addr().String())
		must(t, tcp.Close())
		if err == nil {
			must(t, udp.Close())
			return strconv.Itoa(tcp.Addr().(*net.TCPAddr).Port)
		}
	}
	t.Fatal("no port is free")
	return ""
}

// startKamailio returns the address of a proxy that passes SUBSCRIBEs to a SIP URI.
func startKamailio(t *testing.T, to string) string {
	program, err := exec.LookPath("/usr/sbin/kamailio")
	if err != nil {
		program = testenv.Tool(t, "kamailio")
	}
	address, dir := "127.0.0.1:"+freeSIPPort(t), t.TempDir()
	config, err := filepath.Abs("testdata/kamailio.cfg")
	must(t, err)
	args := []string{"-DD", "-E", "-S", "-f", config, "-w", dir, "-Y", dir, "-l", "udp:" + address, "-l", "tcp:" + address, "-A", `MCPROV="` + to + `"`}
	// A package that was only unpacked has its modules beside it.
	if modules, _ := filepath.Glob(filepath.Join(filepath.Dir(program), "../lib/*/kamailio/modules")); len(modules) > 0 {
		args = append(args, "-L", modules[0])
	}
	var log bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Stdout, cmd.Stderr = &log, &log
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGTERM}
	must(t, cmd.Start())
	t.Cleanup(func() {
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) // with its workers
		_ = cmd.Wait()
		if t.Failed() {
			t.Logf("Kamailio's log:\n%s", &log)
		}
	})
	eventually(t, "Kamailio listens", func() bool {
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	})
	return address
}

// sippStep is what one NOTIFY must match, as regular expressions.
type sippStep struct {
	Name, State, Body string
	First             bool
}

func writeScenario(t *testing.T, token string) string {
	const state = "ue-config/users/.*new-etag.*profile-0.xml. new-etag.*profile-1.xml. new-etag.*service-config.xml. new-etag"
	contentType, body := siptest.Subscribe{Token: token, Entries: siptest.MCOPEntries(handsetID, handsetUser)}.Body()
	var scenario bytes.Buffer
	must(t, template.Must(template.ParseFiles("testdata/sipp.xml")).Execute(&scenario, map[string]any{
		"ContentType": contentType, "Body": strings.ReplaceAll(body, "\r", ""),
		"Subscribed": sippStep{"subscribed", "active;expires=(600000|599...)$", state, true},
		"Changed":    sippStep{"changed", "active;expires=599...$", "profile-0.xml. previous-etag=[^/]* new-etag", false},
		"Refreshed":  sippStep{"refreshed", "active;expires=(3000|29..)$", state, false},
		"Ended":      sippStep{"ended", "terminated;reason=timeout$", state, false},
	}))
	name := filepath.Join(t.TempDir(), "scenario.xml")
	must(t, os.WriteFile(name, scenario.Bytes(), 0o600))
	return name
}

// startSIPp plays a scenario once. Left to itself, SIPp has its control port on every interface.
func startSIPp(t *testing.T, scenario, transport, to string) (wait func() error) {
	dir := t.TempDir()
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "sipp"), to, "-sf", scenario, "-t", transport, "-m", "1",
		"-bind_local", "-i", "127.0.0.1", "-p", freeSIPPort(t), "-ci", "127.0.0.1", "-cp", freeSIPPort(t), "-mi", "127.0.0.1", "-mp", freeSIPPort(t),
		"-max_socket", "100", "-nostdin", "-timeout", "90s", "-timeout_error", "-trace_msg", "-message_file", "messages.log")
	var complaints bytes.Buffer
	cmd.Dir, cmd.Stderr = dir, &complaints
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	must(t, cmd.Start())
	return func() error {
		if err := cmd.Wait(); err != nil {
			messages, _ := os.ReadFile(filepath.Join(dir, "messages.log"))
			return fmt.Errorf("%w: %s\n%s", err, &complaints, messages)
		}
		return nil
	}
}

func TestSIPp(t *testing.T) {
	testenv.Tool(t, "sipp")
	for _, c := range []struct{ name, sipp, proxy string }{
		{"UDP", "u1", ""},
		{"TCP", "t1", ""},
		{"UDP through Kamailio", "u1", "udp"},
		{"TCP through Kamailio", "t1", "tcp"},
		{"UDP through Kamailio, then TCP", "u1", "tcp"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			n := start(t, "--demo", "--data", t.TempDir(), "--sip-listen", "127.0.0.1:0")
			to := n.sipAddress(t)
			if c.proxy != "" {
				to = startKamailio(t, "sip:"+to+";transport="+c.proxy)
			}
			wait := startSIPp(t, writeScenario(t, n.userToken(t, handsetUser)), c.sipp, to)
			ended := make(chan error, 1)
			go func() { ended <- wait() }()
			confirmed := func() float64 { return n.metric(t, `mcprov_sip_notifies_total{result="confirmed"}`) }
			eventually(t, "SIPp is subscribed", func() bool { return len(ended) > 0 || confirmed() == 1 })
			n.renameDuty(t, "Night shift")
			if err := <-ended; err != nil {
				t.Fatalf("%v\nThe server's log:\n%s", err, n.logged())
			}
			eventually(t, "the subscription has ended", func() bool { return confirmed() == 4 && n.metric(t, "mcprov_sip_subscriptions") == 0 })
		})
	}
}

func TestKamailioPassesOnOnlyTheServersAssertedIdentity(t *testing.T) {
	n := start(t, "--demo", "--data", t.TempDir(), "--sip-listen", "127.0.0.1:0")
	run(t, "token", "create", "mcptt-as", "--role", "server", "--identity", "sip:mcptt-as@example.org", "--server", n.URL)
	proxy := startKamailio(t, "sip:"+n.sipAddress(t)+";transport=tcp")
	s := siptest.Subscribe{Entries: []string{dutyProfile}, Headers: map[string]string{"P-Asserted-Identity": "<sip:mcptt-as@example.org>"}}
	siptest.UDP(t, proxy).Dialog().Subscribe(s, 403)

	server := siptest.UDPAt(t, "127.0.0.2", proxy).Dialog()
	server.Subscribe(s, 200)
	if got := server.Notified().Diff().Sels(); len(got) != 1 || got[0] != dutyProfile {
		t.Errorf("the server was told of %q", got)
	}
}

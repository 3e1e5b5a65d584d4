//go:build linux

package e2e

import (
	"crypto"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"mcprov/internal/testenv"
)

// serverCert is a self-signed certificate for loopback. The zero value stands for plain HTTP.
type serverCert struct{ certFile, keyFile string }

func newServerCert(b *testing.B, key crypto.Signer) serverCert {
	template := &x509.Certificate{NotAfter: time.Now().Add(24 * time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	must(b, err)
	keyDER, err := x509.MarshalPKCS8PrivateKey(key)
	must(b, err)
	return serverCert{
		certFile: tempFile(b, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})),
		keyFile:  tempFile(b, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER})),
	}
}

func (c serverCert) flags() []string {
	return []string{"--tls-cert=" + c.certFile, "--tls-key=" + c.keyFile}
}

func (c serverCert) url(address string) string {
	if c.certFile == "" {
		return "http://" + address
	}
	return "https://" + address
}

// client trusts this certificate.
func (c serverCert) client(t testing.TB) *http.Client {
	roots := x509.NewCertPool()
	if c.certFile != "" {
		text, err := os.ReadFile(c.certFile)
		must(t, err)
		roots.AppendCertsFromPEM(text)
	}
	return &http.Client{Timeout: patience, Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}}}
}

func tempFile(b *testing.B, content []byte) string {
	name := filepath.Join(b.TempDir(), "file")
	must(b, os.WriteFile(name, content, 0o600))
	return name
}

// buildProgram builds a command in a folder of this package, as mcprov itself is built.
func buildProgram(b *testing.B, name string) string {
	program := filepath.Join(b.TempDir(), name)
	cmd := exec.Command(testenv.Tool(b, "go"), "build", "-trimpath", "-buildvcs=false", "-o", program, "./"+name)
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := cmd.CombinedOutput(); err != nil {
		b.Fatalf("building %s: %v\n%s", name, err, out)
	}
	return program
}

// pinnedCommand runs on one core, and cannot outlive the benchmark.
func pinnedCommand(b *testing.B, core string, args ...string) *exec.Cmd {
	line := append(onCore(b, core), args...)
	cmd := exec.Command(line[0], line[1:]...)
	cmd.Stderr, cmd.SysProcAttr = os.Stderr, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	return cmd
}

// startNginx serves an answer of mcprov's at every path, tuned for one small file:
// that stays open, and goes out with its headers in one write, which sendfile prevents.
func (f *fleet) startNginx(b *testing.B, answer reply, cert serverCert) target {
	listen := "listen {address};"
	if cert.certFile != "" {
		listen = fmt.Sprintf("listen {address} ssl; ssl_protocols TLSv1.3; ssl_certificate %s; ssl_certificate_key %s;", cert.certFile, cert.keyFile)
	}
	dir, name := filepath.Split(tempFile(b, []byte(answer.body)))
	server := runNginx(b, onCore(b, serverCore), fmt.Sprintf(`
	sendfile off; open_file_cache max=16 inactive=1h; open_file_cache_valid 1h; keepalive_requests 100000000; default_type %q;
	server { %s root %s; location / { try_files /%s =404; } }`, answer.header.Get("Content-Type"), listen, dir, name))
	return f.baseline(b, server.address, server.pid, answer, cert)
}

// startBare serves the same from the command in bare/.
func (f *fleet) startBare(b *testing.B, answer reply, cert serverCert) target {
	args := []string{f.bare, "--body", tempFile(b, []byte(answer.body)), "--type", answer.header.Get("Content-Type")}
	cmd := pinnedCommand(b, serverCore, append(args, cert.flags()...)...)
	stdout, err := cmd.StdoutPipe()
	must(b, err)
	must(b, cmd.Start())
	b.Cleanup(func() { _, _ = cmd.Process.Kill(), cmd.Wait() })
	var address string
	_, err = fmt.Fscanln(stdout, &address)
	must(b, err)
	return f.baseline(b, address, cmd.Process.Pid, answer, cert)
}

// baseline fails unless a server gives the very bytes of an answer. It has no
// deliveries to write every 2 s, so half a round is enough for it.
func (f *fleet) baseline(b *testing.B, address string, pid int, answer reply, cert serverCert) target {
	n := &node{URL: cert.url(address), client: cert.client(b)}
	if got := n.ask("/any").want(b, http.StatusOK); got.body != answer.body {
		b.Fatalf("%s serves other bytes: %.200s", n.URL, got.body)
	}
	return target{url: n.URL, pid: pid, devices: f.claims, roundLength: f.roundLength / 2, settle: func() {}}
}

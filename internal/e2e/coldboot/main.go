// Command coldboot asks as radios do when they are switched on: each opens its own
// TLS 1.3 connection, with X25519 and no earlier session, for one GET. It is the
// fleet benchmark's client where wrk will not do, since that resumes sessions.
package main

import (
	"bufio"
	"crypto/tls"
	"crypto/x509"
	"flag"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

const (
	radiosAtOnce = 16
	timeout      = 30 * time.Second
)

// forgetful has a radio ask for a session ticket, as TLS libraries do, and lose it.
type forgetful struct{}

func (forgetful) Get(string) (*tls.ClientSessionState, bool) { return nil, false }
func (forgetful) Put(string, *tls.ClientSessionState)        {}

func main() {
	port := flag.String("port", "", "the server's `port` on 127.0.0.1")
	cert := flag.String("cert", "", "the server's certificate, a PEM `file`")
	path := flag.String("path", "", "the `path`, with %s for each IMEI")
	devices := flag.Int("devices", 1, "the `number` of radios to choose from")
	length := flag.Duration("for", time.Second, "the `time` to go on for")
	flag.Parse()

	trusted, err := os.ReadFile(*cert)
	if err != nil {
		log.Fatal(err)
	}
	config := &tls.Config{
		RootCAs: x509.NewCertPool(), MinVersion: tls.VersionTLS13, CurvePreferences: []tls.CurveID{tls.X25519}, ClientSessionCache: forgetful{},
	}
	config.RootCAs.AppendCertsFromPEM(trusted)

	var answered atomic.Int64
	var radios sync.WaitGroup
	began := time.Now()
	for range radiosAtOnce {
		radios.Go(func() {
			for time.Since(began) < *length {
				// The same scattering as imei() in load_test.go.
				imei := 35123401_000001 + rand.Int64N(int64(*devices))*2654435761%1_000_000_000
				if err := boot(*port, config, strings.ReplaceAll(*path, "%s", strconv.FormatInt(imei, 10))); err != nil {
					log.Fatal(err)
				}
				answered.Add(1)
			}
		})
	}
	radios.Wait()
	fmt.Printf(`{"Requests":%d,"Micros":%d}`+"\n", answered.Load(), time.Since(began).Microseconds())
}

func boot(port string, config *tls.Config, path string) error {
	conn, err := tls.DialWithDialer(&net.Dialer{Timeout: timeout}, "tcp", net.JoinHostPort("127.0.0.1", port), config)
	if err != nil {
		return err
	}
	defer conn.Close()
	if err := conn.SetDeadline(time.Now().Add(timeout)); err != nil {
		return err
	}
	if _, err := fmt.Fprintf(conn, "GET %s HTTP/1.1\r\nHost: cms.example.org\r\nConnection: close\r\n\r\n", path); err != nil {
		return err
	}
	resp, err := http.ReadResponse(bufio.NewReader(conn), nil)
	if err != nil {
		return err
	}
	defer resp.Body.Close()
	if resp.StatusCode != http.StatusOK {
		return fmt.Errorf("%s: %s", path, resp.Status)
	}
	_, err = io.Copy(io.Discard, resp.Body)
	return err
}

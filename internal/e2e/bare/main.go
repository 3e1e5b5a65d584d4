// Command bare is the least that net/http can do: it answers every request with
// one file, from memory. The fleet benchmark compares mcprov with it.
package main

import (
	"crypto/tls"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"os"
	"strconv"
)

func main() {
	file := flag.String("body", "", "the `file` to serve")
	mediaType := flag.String("type", "", "its media `type`")
	cert := flag.String("tls-cert", "", "the certificate, a PEM `file`; without it, plain HTTP")
	key := flag.String("tls-key", "", "its key, a PEM `file`")
	flag.Parse()

	body, err := os.ReadFile(*file)
	if err != nil {
		log.Fatal(err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	contentType, contentLength := []string{*mediaType}, []string{strconv.Itoa(len(body))}
	server := &http.Server{
		TLSConfig: &tls.Config{MinVersion: tls.VersionTLS12},
		Handler: http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header()["Content-Type"], w.Header()["Content-Length"] = contentType, contentLength
			_, _ = w.Write(body) // the client counts what it does not get
		}),
	}
	fmt.Println(listener.Addr())
	if *cert != "" {
		log.Fatal(server.ServeTLS(listener, *cert, *key))
	}
	log.Fatal(server.Serve(listener))
}

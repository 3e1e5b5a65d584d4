package cli

import (
	"cmp"
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"time"

	"github.com/spf13/cobra"
)

// healthCommand is for a container's health check, where there is no curl.
func healthCommand() *cobra.Command {
	return command("health", "Ask the server on this machine whether it is ready, by MCPROV_LISTEN and MCPROV_TLS_CERT", 0, 0, func(cmd *cobra.Command, _ []string) error {
		host, port, err := net.SplitHostPort(cmp.Or(os.Getenv("MCPROV_LISTEN"), defaultListen))
		if err != nil {
			return usage("MCPROV_LISTEN: %v", err)
		}
		if host == "" || net.ParseIP(host).IsUnspecified() {
			host = "127.0.0.1"
		}
		scheme := "http://"
		if os.Getenv("MCPROV_TLS_CERT") != "" {
			scheme = "https://"
		}
		// The certificate names the server as radios know it, and nothing secret is sent.
		probe := &http.Client{Timeout: 3 * time.Second, Transport: &http.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true}}}
		server, _ := cmd.Flags().GetString("server")
		resp, err := probe.Get(cmp.Or(server, scheme+net.JoinHostPort(host, port)) + "/readyz")
		if err != nil {
			return err
		}
		defer resp.Body.Close()
		answer, err := io.ReadAll(io.LimitReader(resp.Body, 1024))
		say(cmd.OutOrStdout(), "%s", answer)
		if resp.StatusCode != http.StatusOK {
			return fmt.Errorf("the server is not ready: %s", resp.Status)
		}
		return err
	})
}

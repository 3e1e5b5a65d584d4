package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"

	"github.com/spf13/cobra"

	"mcprov/internal/api"
	"mcprov/internal/omadm"
	"mcprov/internal/syncml"
)

func addDMFlags(cmd *cobra.Command, cfg *omadm.Config) {
	flags := cmd.Flags()
	flags.StringVar(&cfg.Root, "dm-root", omadm.DefaultRoot, "the `node` of a device's tree that its managed objects go below")
	flags.StringVar(&cfg.Auth, "dm-auth", omadm.DefaultAuth, "the `scheme` of DM authentication, both ways: basic, md5 or hmac")
	flags.BoolVar(&cfg.Verify, "dm-verify", false, "read every leaf back at each DM session, and repair what differs")
	flags.StringVar(&cfg.ServerID, "dm-server-id", omadm.DefaultServerID, "the server's `name` in DM accounts")
	flags.StringVar(&cfg.URL, "dm-url", "", "the `URL` that devices reach /dm by; unless given it is taken from each request")
	completeFlag(cmd, "dm-auth", "basic", "md5", "hmac")
}

func dmCommand(c *client) *cobra.Command {
	var noCheckDigit bool
	// resource returns the path of something of a device's.
	resource := func(typed string, rest ...string) ([]string, error) {
		device, err := c.findDevice(typed, noCheckDigit)
		return append([]string{"devices", device.String()}, rest...), err
	}
	commands := []*cobra.Command{
		dmAccount(c, resource), dmNotify(c, resource),
		writeCommand(c, "rotate DEVICE", "Give a radio new DM credentials; the old ones stop working at once", 1, 1, func(_ *cobra.Command, args []string) (request, error) {
			path, err := resource(args[0], "dm-account", "rotate")
			return post(nil, path...), err
		}),
		dmSet(c, resource),
	}
	for _, cmd := range commands {
		addNoCheckDigit(cmd, &noCheckDigit)
	}
	return group("dm", "Manage radios' OMA DM accounts", commands...)
}

type deviceResource func(typed string, rest ...string) ([]string, error)

func dmAccount(c *client, resource deviceResource) *cobra.Command {
	formats := []string{"w7", "tnds", "bootstrap", "json"}
	var format string
	cmd := command("account DEVICE", "Print the DM account that a radio needs, with its secrets", 1, 1, func(cmd *cobra.Command, args []string) error {
		if !slices.Contains(formats, format) {
			return usage("--format is %q; use w7, tnds, bootstrap or json", format)
		}
		path, err := resource(args[0], "dm-account")
		if err != nil {
			return err
		}
		r := get(query{"format": format}, path...)
		if format != "json" {
			_, err = c.download(cmd.OutOrStdout(), r)
			return err
		}
		account, err := call[syncml.Account](c, r)
		if err != nil {
			return err
		}
		return printJSON(cmd.OutOrStdout(), account)
	})
	cmd.Flags().StringVar(&format, "format", "w7", "w7 for a provisioning document, tnds for a DMAcc object, bootstrap for a binary DM message that adds it, or json")
	completeFlag(cmd, "format", formats...)
	return cmd
}

func dmNotify(c *client, resource deviceResource) *cobra.Command {
	modes := []string{"background", "inform", "ask"}
	var ui string
	var session uint16
	var binary, resync bool
	cmd := command("notify DEVICE", "Print, in hexadecimal, the package 0 that an SMS gateway wakes a radio with", 1, 1, func(cmd *cobra.Command, args []string) error {
		if !slices.Contains(modes, ui) {
			return usage("--ui is %q; use background, inform or ask", ui)
		}
		path, err := resource(args[0], "dm-notification")
		if err != nil {
			return err
		}
		var packet bytes.Buffer
		if _, err := c.download(&packet, get(query{"ui": ui, "session": positive(int(session)), "resync": on(resync)}, path...)); err != nil {
			return err
		}
		if binary {
			_, err = packet.WriteTo(cmd.OutOrStdout())
		} else {
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "%x\n", packet.Bytes())
		}
		return err
	})
	cmd.Flags().StringVar(&ui, "ui", "background", "what the user sees: background, inform or ask")
	cmd.Flags().Uint16Var(&session, "session", 0, "the session's `number`; random unless given")
	cmd.Flags().BoolVar(&resync, "resync", false, "wake a radio that was reset, and so has lost the server's nonce")
	cmd.Flags().BoolVar(&binary, "binary", false, "print the bytes themselves")
	completeFlag(cmd, "ui", modes...)
	return cmd
}

func dmSet(c *client, resource deviceResource) *cobra.Command {
	cmd := writeCommand(c, "set DEVICE FILE", "Set the DM credentials that a radio got in the factory", 2, 2, func(cmd *cobra.Command, args []string) (request, error) {
		path, err := resource(args[0], "dm-account")
		if err != nil {
			return request{}, err
		}
		data, err := readFile(cmd, args[1], 1<<20)
		if err != nil {
			return request{}, err
		}
		var factory api.DMFactoryCredentials
		decoder := json.NewDecoder(bytes.NewReader(data))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(&factory); err != nil || decoder.More() {
			// The decoder's own words may quote a secret.
			return request{}, fmt.Errorf("%s is not one JSON object of %s", args[1], factoryFields)
		}
		return withJSON(request{method: http.MethodPut, path: path}, factory), nil
	})
	cmd.Long = cmd.Short + ".\nFILE, or - for standard input, is a JSON object of " + factoryFields + ".\n" +
		"Only password is required; the server derives what is left out. No flag takes a secret, since other users could see it."
	return cmd
}

const factoryFields = "username, password, nonce, server_password and server_nonce, with the nonces in base64"

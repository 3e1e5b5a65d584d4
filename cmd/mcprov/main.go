// Command mcprov is the configuration management server of 3GPP TS 24.484, and its commands.
package main

import (
	"os"

	"mcprov/internal/cli"
)

func main() { os.Exit(cli.Main()) }

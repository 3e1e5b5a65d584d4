package cli

import (
	"github.com/spf13/cobra"
)

func deviceCommand(c *client) *cobra.Command {
	return group("device", "See radios, name them, give them own values, and block them",
		append(radioCommands(c), deviceList(c), deviceShow(c))...)
}

package cli

import (
	"github.com/spf13/cobra"
)

func deviceCommand(c *client) *cobra.Command {
	return group("device", "See the radios that have asked, and what they got", deviceList(c), deviceShow(c))
}

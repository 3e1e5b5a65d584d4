package console

import (
	"time"

	"mcprov/internal/ueid"
)

// Subscription says whether a radio is told of changes.
type Subscription struct {
	Active   bool
	Until    time.Time
	LastTold time.Time // zero until the radio has confirmed a NOTIFY
	// OtherNodes is set if the radio may be subscribed at a node that this one knows nothing of.
	OtherNodes bool
}

// subscription returns nil if the server takes none.
func (c *Console) subscription(radio ueid.Device) *Subscription {
	if c.cfg.Subscription == nil {
		return nil
	}
	return c.cfg.Subscription(radio)
}

package store

import (
	"errors"
	"fmt"
	"slices"

	"mcprov/internal/ueid"
)

// CheckOrder returns an error if c's claims or radios are not in the order that stores rely on.
func (c *Change) CheckOrder() error {
	if !ascending(c.Radios, Radio.Compare) || !ascending(c.RemovedRadios, ueid.Device.Compare) {
		return errors.New("the radios' records are out of order or repeated")
	}
	for _, change := range c.Claims {
		if !ascending(change.Put, Claim.Compare) || !ascending(change.Remove, Claim.Compare) {
			return fmt.Errorf("the claims of %s are out of order or repeated", change.Template)
		}
	}
	return nil
}

// CheckBatch returns an error if batch is not fit for RecordDeliveries.
func CheckBatch(batch []Delivery) error {
	for i := range batch {
		switch d := &batch[i]; {
		case d.Channel == ChannelDM:
			return fmt.Errorf("the DM delivery to %s must be saved with its DM state", d.Device)
		case i > 0 && batch[i-1].Compare(d.DeliveryKey) >= 0:
			return fmt.Errorf("the delivery to %s is out of order or repeated", d.Device)
		}
	}
	return nil
}

// CheckDeliveries returns an error unless deliveries are fit to be saved with
// s: its device's, by DM, and one of a kind.
func (s DMState) CheckDeliveries(deliveries []Delivery) error {
	for i, d := range deliveries {
		repeated := slices.ContainsFunc(deliveries[:i], func(o Delivery) bool { return o.Kind == d.Kind })
		if repeated || d.Device != s.Device || d.Channel != ChannelDM {
			return fmt.Errorf("the DM state of %s comes with a delivery that is repeated, another device's or not by DM", s.Device)
		}
	}
	return nil
}

func ascending[T any](list []T, compare func(T, T) int) bool {
	for i := 1; i < len(list); i++ {
		if compare(list[i-1], list[i]) >= 0 {
			return false
		}
	}
	return true
}

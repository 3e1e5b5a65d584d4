package catalog

import (
	"slices"

	"encoding/binary"

	"mcprov/internal/overlay"
	"mcprov/internal/store"
)

// fingerprint stands for the bytes that a channel carries to one device: the
// copy for XCAP, and the managed object, with the rules that renamed it, for the others.
// It is zero for nothing.
// Which document or revision the bytes came from does not count.
func fingerprint(served *store.Served, channel store.Channel) store.Hash {
	switch {
	case served == nil:
		return store.Hash{}
	case channel == store.ChannelXCAP:
		return served.Copy
	case served.Names != store.Hash{}:
		return store.HashOf(slices.Concat(served.Tree[:], served.Names[:]))
	case served.Key.Kind.HasMO():
		return served.Tree
	}
	return store.Hash{}
}

// Fingerprint stands for the bytes that the device gets by a channel. With own values
// it is what a template saved with them would have.
func (a Answer) Fingerprint(channel store.Channel) store.Hash {
	form := formOf(channel)
	if a.own == nil || !a.own.Alters(form) {
		return fingerprint(a.served, channel)
	}
	served := *a.served
	served.Copy, served.Tree = a.own.hash(form), a.own.hash(form) // the channel reads one of the two
	return fingerprint(&served, channel)
}

func formOf(channel store.Channel) overlay.Form {
	if channel == store.ChannelXCAP {
		return overlay.Copy
	}
	return overlay.JSON
}

// Own returns what a delivery by a channel records beside Served: see store.Delivery.
func (a Answer) Own(channel store.Channel) uint64 {
	if a.own == nil || !a.own.Alters(formOf(channel)) {
		return 0
	}
	return shortened(a.Fingerprint(channel))
}

func shortened(hash store.Hash) uint64 { return binary.BigEndian.Uint64(hash[:]) }

// Differs reports whether a delivery's channel now carries other bytes than it did.
func (a Answer) Differs(d store.Delivery) bool {
	if d.Own != 0 {
		return shortened(a.Fingerprint(d.Channel)) != d.Own
	}
	return a.Fingerprint(d.Channel) != fingerprint(d.Served, d.Channel)
}

// Channels is a set of channels.
type Channels uint8

var allChannels = []store.Channel{store.ChannelXCAP, store.ChannelBootstrap, store.ChannelDM}

// Changed returns the channels whose bytes differ between two answers for one device.
func Changed(before, after Answer) Channels {
	var changed Channels
	if before.Document == after.Document && before.Radio == after.Radio {
		return changed
	}
	for _, channel := range allChannels {
		if after.Fingerprint(channel) != before.Fingerprint(channel) {
			changed |= 1 << channel
		}
	}
	return changed
}

// Has reports whether a channel is in the set.
func (set Channels) Has(channel store.Channel) bool { return set&(1<<channel) != 0 }

// Names lists the channels in the set.
func (set Channels) Names() []string {
	names := []string{}
	for _, channel := range allChannels {
		if set.Has(channel) {
			names = append(names, channel.String())
		}
	}
	return names
}

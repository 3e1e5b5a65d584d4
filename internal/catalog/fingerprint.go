package catalog

import (
	"slices"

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

// Fingerprint stands for the bytes that the device gets by a channel.
func (a Answer) Fingerprint(channel store.Channel) store.Hash { return fingerprint(a.served, channel) }

// Differs reports whether a channel now carries other bytes than it did when the
// device was given served, which may be nil. It is the one test of "has it changed?".
func (a Answer) Differs(served *store.Served, channel store.Channel) bool {
	return a.Fingerprint(channel) != fingerprint(served, channel)
}

// Channels is a set of channels.
type Channels uint8

var allChannels = []store.Channel{store.ChannelXCAP, store.ChannelBootstrap, store.ChannelDM}

// Changed returns the channels whose bytes differ between two answers for one device.
func Changed(before, after Answer) Channels {
	var changed Channels
	if before.Document == after.Document {
		return changed
	}
	for _, channel := range allChannels {
		if after.Differs(before.served, channel) {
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

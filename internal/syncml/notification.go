package syncml

import (
	"encoding/binary"
	"fmt"
	"math"
)

// UIMode says how much a device should involve its user in a session.
type UIMode byte

// The modes of a notification.
const (
	UIUnspecified UIMode = iota
	UIBackground
	UIInform
	UIAsk
)

const (
	notificationVersion = 11
	serverInitiated     = 1
)

// ResyncNonce returns the nonce that a device takes in package 0 whichever it
// expects, as is needed once it has been reset: OMA DM's nonce resynchronisation.
func ResyncNonce() []byte { return []byte{0, 0, 0, 0} }

// Notification returns package 0, which asks a device to open a session. The
// server's Name is its server ID, and the nonce is the one that the device
// expects of the server. The device answers with Alert 1200, and with session
// as its SessionID, in upper-case hexadecimal.
func Notification(server Credentials, nonce []byte, session uint16, mode UIMode) ([]byte, error) {
	if len(server.Name) == 0 || len(server.Name) > math.MaxUint8 {
		return nil, fmt.Errorf("the server ID has %d bytes; a notification carries 1 to 255", len(server.Name))
	}
	// 10 bits of version, 2 of mode, 1 of initiator, 27 reserved.
	trigger := binary.BigEndian.AppendUint16(nil, notificationVersion<<6|uint16(mode&3)<<4|serverInitiated<<3)
	trigger = binary.BigEndian.AppendUint16(append(trigger, 0, 0, 0), session)
	trigger = append(append(trigger, byte(len(server.Name))), server.Name...)
	return append(server.sign(nonce, trigger), trigger...), nil
}

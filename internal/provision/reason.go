package provision

import "unicode/utf8"

// MaxReason is the most characters that the reason for a change may have.
const MaxReason = 500

// CheckReason refuses a reason that the audit trail cannot keep. Line breaks and tabs are kept as spaces.
func CheckReason(reason string) error {
	reason = tidyText(reason)
	if !isPlainText(reason) {
		return Refuse(CodeInvalidRequest, "the reason holds a control character, or is not UTF-8; type it again as plain text")
	}
	if length := utf8.RuneCountInString(reason); length > MaxReason {
		return Refuse(CodeInvalidRequest, "the reason has %d characters; shorten it to %d", length, MaxReason)
	}
	return nil
}

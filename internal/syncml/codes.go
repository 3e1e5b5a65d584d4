package syncml

// Alert codes.
const (
	AlertServerInitiated = 1200
	AlertClientInitiated = 1201
	AlertNextMessage     = 1222
	AlertAbort           = 1223
	AlertClientEvent     = 1224
	AlertNoEndOfData     = 1225
	AlertGeneric         = 1226
)

// Status codes.
const (
	StatusOK                 = 200
	StatusAccepted           = 202
	StatusAuthenticated      = 212
	StatusChunkAccepted      = 213
	StatusNotExecuted        = 215
	StatusRolledBack         = 216
	StatusBadCredentials     = 401
	StatusForbidden          = 403
	StatusNotFound           = 404
	StatusNotAllowed         = 405
	StatusNotSupported       = 406
	StatusMissingCredentials = 407
	StatusTooLarge           = 413
	StatusUnsupportedType    = 415
	StatusAlreadyExists      = 418
	StatusSizeMismatch       = 424
	StatusFailed             = 500
	StatusAtomicFailed       = 507
)

var statusTexts = map[int]string{
	200: "done",
	202: "accepted for later",
	212: "authenticated",
	213: "chunk accepted",
	214: "cancelled",
	215: "not executed",
	216: "rolled back",
	401: "bad credentials",
	403: "forbidden",
	404: "no such node",
	405: "not allowed",
	406: "not supported",
	407: "credentials missing",
	408: "timed out",
	412: "incomplete command",
	413: "too large",
	414: "URI too long",
	415: "unsupported type or format",
	416: "out of range",
	418: "already exists",
	420: "device full",
	424: "size mismatch",
	425: "denied by the ACL",
	500: "failed",
	507: "atomic command failed",
	510: "data store failure",
	516: "rollback failed",
	517: "answer too large for an atomic command",
}

// StatusText says in a few words what a status code means.
func StatusText(code int) string {
	if text, ok := statusTexts[code]; ok {
		return text
	}
	return "unknown status"
}

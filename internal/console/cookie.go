package console

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"net/http"
	"time"
)

const (
	// flashCookie carries one sentence from a change to the page that follows it.
	flashCookie = "mcprov_flash"
	flashLife   = time.Minute
)

// setCookie stores a value that only a node of this installation can have
// written: signature, expiry, value. A life of 0 deletes the cookie.
func (r *request) setCookie(name string, value []byte, life time.Duration) {
	cookie := &http.Cookie{
		Name: name, Path: "/", MaxAge: -1, HttpOnly: true,
		// Lax, so that a link from a colleague opens signed in, and the identity server can send a browser back.
		SameSite: http.SameSiteLaxMode,
		Secure:   r.overTLS(),
	}
	if life > 0 {
		signed := append(binary.BigEndian.AppendUint64(nil, uint64(r.now().Add(life).Unix())), value...)
		cookie.Value = base64.RawURLEncoding.EncodeToString(append(r.signature(name, signed), signed...))
		cookie.MaxAge = int(life.Seconds())
	}
	http.SetCookie(r.gin.Writer, cookie)
}

// overTLS believes a proxy's header: whoever sends it falsely only locks themselves out.
func (r *request) overTLS() bool {
	return r.gin.Request.TLS != nil || r.gin.GetHeader("X-Forwarded-Proto") == "https"
}

// cookie returns what setCookie stored, or nil if it is missing, altered or expired.
func (r *request) cookie(name string) []byte {
	cookie, err := r.gin.Request.Cookie(name)
	if err != nil {
		return nil
	}
	data, err := base64.RawURLEncoding.DecodeString(cookie.Value)
	if err != nil || len(data) < sha256.Size+8 {
		return nil
	}
	signed := data[sha256.Size:]
	if !hmac.Equal(data[:sha256.Size], r.signature(name, signed)) || r.now().Unix() >= int64(binary.BigEndian.Uint64(signed)) {
		return nil
	}
	return signed[8:]
}

func (c *Console) signature(name string, data []byte) []byte {
	mac := hmac.New(sha256.New, c.service.DeriveKey("console cookie "+name))
	mac.Write(data)
	return mac.Sum(nil)
}

func (r *request) takeFlash() string {
	message := r.cookie(flashCookie)
	if message != nil {
		r.setCookie(flashCookie, nil, 0)
	}
	return string(message)
}

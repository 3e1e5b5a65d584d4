package console

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/base64"

	"mcprov/internal/provision"
)

// seal returns a secret that was typed in a form that a page may carry to the next step. Only
// a node of this installation can read it, and only for the same person and field.
func (r *request) seal(field, secret string) (string, error) {
	box, err := r.sealer()
	if err != nil {
		return "", err
	}
	return base64.RawURLEncoding.EncodeToString(box.Seal(nil, nil, []byte(secret), r.sealedFor(field))), nil
}

// unseal returns what seal was given.
func (r *request) unseal(field, sealed string) (string, error) {
	box, err := r.sealer()
	if err != nil {
		return "", err
	}
	data, _ := base64.RawURLEncoding.DecodeString(sealed) // what cannot be decoded cannot be opened
	secret, err := box.Open(nil, nil, data, r.sealedFor(field))
	if err != nil {
		return "", provision.Refuse(provision.CodeInvalidRequest, "a secret that was typed earlier did not arrive whole; open the form again, and type it once more")
	}
	return string(secret), nil
}

func (r *request) sealedFor(field string) []byte { return []byte(r.who.Name + "\n" + field) }

func (r *request) sealer() (cipher.AEAD, error) {
	block, err := aes.NewCipher(r.service.DeriveKey("console form"))
	if err != nil {
		return nil, err
	}
	return cipher.NewGCMWithRandomNonce(block)
}

// typedSecret returns what was typed in a field, now or at an earlier step, and whether anything was. shown is the
// field's text in place of a secret. If that differs from the secret, the form is left with it and with the secret sealed.
func (r *request) typedSecret(field string, shown func(secret string) string) (value string, given bool, err error) {
	sealedField := sealedPrefix + field
	value, given = toLF.Replace(r.last(field)), r.form.Has(field)
	if r.checked(sealedField) {
		earlier, err := r.unseal(field, r.form.Get(sealedField))
		if err != nil {
			return "", false, err
		}
		if !given || value == shown(earlier) {
			value, given = earlier, true
		}
	}
	r.form.Del(sealedField)
	if given {
		r.form.Set(field, shown(value))
	}
	if shown(value) == value {
		return value, given, nil
	}
	sealed, err := r.seal(field, value)
	r.form.Set(sealedField, sealed)
	return value, given, err
}

// sealedPrefix goes before a field's name, for the hidden field that carries its secret.
const sealedPrefix = "sealed:"

// last returns the last of a field's values. A switch follows a hidden field of its name, which says that it is off.
func (r *request) last(field string) string {
	values := r.form[field]
	if len(values) == 0 {
		return ""
	}
	return values[len(values)-1]
}

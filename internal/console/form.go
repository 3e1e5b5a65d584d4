package console

import (
	"bytes"
	"errors"
	"io"
	"mime/multipart"
	"net/http"
	"net/url"
	"strings"

	"mcprov/internal/provision"
)

const (
	maxSmallForm = 16 << 10
	// maxTypedForm holds some 50,000 pasted IMEIs; more belong in a file.
	maxTypedForm = 2 << 20
)

type upload struct {
	name string
	data []byte
}

// readForm reads a POST's body, of either encoding, into memory and never onto the disk.
func (r *request) readForm(limit int64) error {
	req := r.gin.Request
	if req.ContentLength > limit {
		return tooLarge(limit)
	}
	req.Body = http.MaxBytesReader(r.gin.Writer, req.Body, limit)
	parts, err := req.MultipartReader()
	if err == nil {
		err = r.readParts(parts)
	} else {
		err = req.ParseForm()
		r.form = req.PostForm
	}
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return tooLarge(limit)
	} else if err != nil {
		return provision.Refuse(provision.CodeInvalidRequest, "the form did not arrive whole (%v); send it again", err)
	}
	return nil
}

func (r *request) readParts(parts *multipart.Reader) error {
	r.form = url.Values{}
	for {
		part, err := parts.NextPart()
		// A body that is cut short gives an error that wraps io.EOF.
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		var content bytes.Buffer
		isFile := part.FormName() == "file"
		if isFile && r.upload == nil && part.FileName() != "" {
			// Growing by doubling would hold a large file three times over.
			content.Grow(int(max(r.gin.Request.ContentLength, 0)) + bytes.MinRead)
		}
		if _, err := content.ReadFrom(part); err != nil {
			return err
		}
		if !isFile {
			r.form.Set(part.FormName(), content.String())
		} else if part.FileName() != "" {
			r.upload = &upload{part.FileName(), content.Bytes()}
		}
	}
}

func tooLarge(limit int64) error {
	return provision.Refuse(provision.CodeTooLarge, "what was sent is over %s, and nothing was changed; send less at a time", provision.Count(int(limit), "byte"))
}

// Browsers end every line of a form with CRLF, whatever the page held.
var toLF = strings.NewReplacer("\r\n", "\n", "\r", "\n")

package provision

import (
	"encoding/base64"
	"encoding/json"
	"iter"
)

// The lengths of a page.
const (
	DefaultLimit = 100
	MaxLimit     = 10_000
)

// PageRequest asks for part of a list.
type PageRequest struct {
	Cursor string // the Next of the page before; "" for the first
	Limit  int    // 0 is DefaultLimit
}

// Page is part of a list. The list goes on as long as there is a Next, even
// after a page that is short or empty.
type Page[T any] struct {
	Items []T    `json:"items"`
	Next  string `json:"next,omitempty"`
}

func (p PageRequest) limit() int {
	if p.Limit <= 0 {
		return DefaultLimit
	}
	return min(p.Limit, MaxLimit)
}

// position decodes the cursor into a pointer, and leaves it alone for the first page.
func (p PageRequest) position(into any) error {
	if p.Cursor == "" {
		return nil
	}
	data, err := base64.RawURLEncoding.DecodeString(p.Cursor)
	if err != nil || json.Unmarshal(data, into) != nil {
		return Refuse(CodeInvalidRequest, "the cursor is not one that this list gave; start again without it")
	}
	return nil
}

func cursorAt[P any](position P) string {
	data, err := json.Marshal(position)
	if err != nil {
		panic(err) // positions are plain values
	}
	return base64.RawURLEncoding.EncodeToString(data)
}

// paged returns the first page of a list. position says where the list goes on after an item.
func paged[S, T, P any](list iter.Seq[S], request PageRequest, show func(S) T, position func(S) P) Page[T] {
	page := Page[T]{Items: []T{}}
	var last S
	for item := range list {
		if len(page.Items) == request.limit() {
			page.Next = cursorAt(position(last))
			break
		}
		page.Items, last = append(page.Items, show(item)), item
	}
	return page
}

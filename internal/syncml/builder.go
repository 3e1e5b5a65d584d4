package syncml

import (
	"errors"
	"sort"
	"strconv"
	"unicode/utf8"
)

// ErrFull says that a command would take a message over its limit.
var ErrFull = errors.New("the command does not fit in the message")

// Builder fills one message up to a size, encoding each command once.
type Builder struct {
	w      writer
	limit  int
	lastID int
}

// NewBuilder starts a message that may grow to limit bytes, Final included.
// A limit of 0, as from a header without MaxMsgSize, is no limit. The error is
// ErrFull if the header alone is too large.
func NewBuilder(enc Encoding, h Header, limit int) (*Builder, error) {
	b := &Builder{w: newWriter(enc), limit: limit}
	b.w.header(h)
	if err := b.check(); err != nil {
		return nil, err
	}
	return b, nil
}

// Add appends a command. It numbers the command, and those inside it, from 1
// or as NumberAfter says, and stores the numbers in their ID fields. After an error,
// ErrFull among them, the message is as it was.
func (b *Builder) Add(c *Command) error {
	before := *b
	b.number(c)
	b.w.command(c)
	err := b.check()
	if err != nil {
		*b = before
	}
	return err
}

// AddChunk appends as much as fits of the value of c's only item, starting at
// the byte offset sent, and returns the next offset: len(Data) when all is
// sent. The first of several chunks states the total size, and all but the
// last have MoreData; nothing may follow those in their message. Text is cut
// between characters. The error is ErrFull if not one character fits.
func (b *Builder) AddChunk(c *Command, sent int) (int, error) {
	if len(c.Items) != 1 || sent < 0 || sent > len(c.Items[0].Data) {
		return sent, errors.New("a chunk needs a command with one item, and an offset within its value")
	}
	value := c.Items[0].Data
	end, err := len(value), b.addPart(c, sent, len(value))
	if errors.Is(err, ErrFull) {
		if end = b.longestPart(c, sent); end > sent {
			err = b.addPart(c, sent, end)
		}
	}
	if err != nil {
		return sent, err
	}
	return end, nil
}

// longestPart returns where a chunk that fits ends, or from if there is none.
func (b *Builder) longestPart(c *Command, from int) int {
	value := c.Items[0].Data
	text := utf8.ValidString(value[from:])
	cut := func(n int) int {
		for text && n > 0 && !utf8.RuneStart(value[from+n]) {
			n--
		}
		return from + n
	}
	tooLong := sort.Search(min(len(value)-from, b.limit), func(n int) bool {
		trial := *b
		return trial.addPart(c, from, cut(n)) != nil
	})
	return cut(max(tooLong-1, 0))
}

func (b *Builder) addPart(c *Command, from, to int) error {
	part, item := *c, c.Items[0]
	total := len(item.Data)
	item.Data, item.MoreData, item.Meta.Size = item.Data[from:to], to < total, 0
	if from == 0 && item.MoreData {
		item.Meta.Size = total
	}
	part.Items = []Item{item}
	err := b.Add(&part)
	c.ID = part.ID
	return err
}

// NumberAfter has the commands that follow numbered above id.
func (b *Builder) NumberAfter(id int) { b.lastID = max(b.lastID, id) }

// LastID returns the highest number that a command has got.
func (b *Builder) LastID() int { return b.lastID }

// Finish closes the message and returns it. The Builder must not be used again.
func (b *Builder) Finish(final bool) []byte {
	b.w.trailer(final)
	return b.w.bytes()
}

func (b *Builder) number(c *Command) {
	b.lastID++
	c.ID = strconv.Itoa(b.lastID)
	for i := range c.Commands {
		b.number(&c.Commands[i])
	}
}

func (b *Builder) check() error {
	if b.w.err != nil || b.limit == 0 {
		return b.w.err
	}
	closed := b.w
	closed.trailer(true)
	if len(closed.bytes()) > b.limit {
		return ErrFull
	}
	return nil
}

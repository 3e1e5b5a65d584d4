package sip

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strconv"
)

// maxSkipped is the longest body that is read past, to keep a connection that others may share.
const maxSkipped = 1 << 20

const (
	crlf = "\r\n"
	ping = crlf + crlf // RFC 5626 3.5.1
)

var errFraming = errors.New("the end of the message cannot be found")

// readFrame cuts one message, or the line ends between two, from a stream (RFC 3261
// 18.3). It understands no more of the message than its length, so that a
// malformed one does not cost those after it. An oversize one comes without its body.
func readFrame(r *bufio.Reader) (data []byte, oversize bool, err error) {
	var length uint64
	for {
		start := len(data)
		data, err = appendLine(data, r)
		if err != nil {
			return nil, false, err
		}
		line := bytes.TrimRight(data[start:], crlf)
		if len(line) == 0 && start == 0 {
			return withPing(data, r), false, nil
		}
		if len(line) == 0 {
			break
		}
		name, value, _ := bytes.Cut(line, []byte(":"))
		name = bytes.TrimRight(name, " \t")
		if bytes.EqualFold(name, []byte("Content-Length")) || bytes.EqualFold(name, []byte("l")) {
			length, err = strconv.ParseUint(string(bytes.TrimSpace(value)), 10, 32)
			if err != nil || length > maxSkipped {
				return nil, false, errFraming
			}
		}
	}
	head := len(data)
	if head+int(length) > maxMessage {
		_, err = r.Discard(int(length))
		return data, true, err
	}
	data = append(data, make([]byte, length)...)
	_, err = io.ReadFull(r, data[head:])
	return data, false, err
}

func appendLine(data []byte, r *bufio.Reader) ([]byte, error) {
	for {
		part, err := r.ReadSlice('\n')
		data = append(data, part...)
		if len(data) > maxMessage {
			return nil, errFraming
		}
		if !errors.Is(err, bufio.ErrBufferFull) {
			return data, err
		}
	}
}

// withPing completes an empty line to a ping, if a second one came with it.
func withPing(line []byte, r *bufio.Reader) []byte {
	next, _ := r.Peek(min(len(crlf), r.Buffered()))
	if string(line)+string(next) != ping {
		return line
	}
	_, _ = r.Discard(len(crlf)) // they are buffered
	return []byte(ping)
}

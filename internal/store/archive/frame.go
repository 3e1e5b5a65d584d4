package archive

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
)

// A frame is a type, a length, that many bytes, and the checksum of all frames
// so far, which also finds frames that are lost or out of place.
const frameHead = 1 + 4

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

type frameWriter struct {
	w       *bufio.Writer
	buf     []byte
	sum     uint32
	written int64 // the bytes of all frames so far
}

// write writes a frame whose content is what body appends.
func (f *frameWriter) write(kind byte, body func([]byte) []byte) error {
	f.buf = body(append(f.buf[:0], kind, 0, 0, 0, 0))
	size := uint64(len(f.buf) - frameHead)
	if size > math.MaxUint32 {
		return fmt.Errorf("a record of %d bytes is too large for a backup", size)
	}
	binary.BigEndian.PutUint32(f.buf[1:], uint32(size))
	f.sum = crc32.Update(f.sum, castagnoli, f.buf)
	f.buf = binary.BigEndian.AppendUint32(f.buf, f.sum)
	f.written += int64(len(f.buf))
	_, err := f.w.Write(f.buf)
	return err
}

type frameReader struct {
	r      *bufio.Reader
	buf    bytes.Buffer
	sum    uint32
	offset int64 // of the next frame
}

// read returns the next frame, whose body is valid until the next call.
func (f *frameReader) read() (kind byte, body []byte, err error) {
	f.buf.Reset()
	// The buffer grows with what is really there, not with what a damaged length claims.
	_, err = io.CopyN(&f.buf, f.r, frameHead)
	if err == nil {
		_, err = io.CopyN(&f.buf, f.r, int64(binary.BigEndian.Uint32(f.buf.Bytes()[1:]))+crc32.Size)
	}
	if errors.Is(err, io.EOF) {
		return 0, nil, damaged("it is cut short, in the record at byte %d", f.offset)
	} else if err != nil {
		return 0, nil, fmt.Errorf("cannot read the backup: %w", err)
	}
	frame := f.buf.Bytes()
	end := len(frame) - crc32.Size
	f.sum = crc32.Update(f.sum, castagnoli, frame[:end])
	if f.sum != binary.BigEndian.Uint32(frame[end:]) {
		return 0, nil, damaged("the record at byte %d fails its checksum", f.offset)
	}
	f.offset += int64(len(frame))
	return frame[0], frame[frameHead:end], nil
}

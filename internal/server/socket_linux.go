package server

import (
	"errors"
	"io"
	"net"
	"os"
	"syscall"
	"unsafe"

	"mcprov/internal/web"
)

// rawSocket reads and writes without telling Go's scheduler of each system call.
// The socket is non-blocking, so none of them can hold up its thread. Told of them,
// the runtime's monitor thread wakes every 20 µs to see whether one does, which on
// a busy core is up to a fifth of a request's CPU. Waiting and deadlines are still
// the runtime's, through syscall.RawConn.
type rawSocket struct {
	*net.TCPConn
	raw syscall.RawConn
}

func newSocket(conn *net.TCPConn) web.Socket {
	raw, err := conn.SyscallConn()
	if err != nil {
		return conn
	}
	return &rawSocket{TCPConn: conn, raw: raw}
}

func (s *rawSocket) Read(p []byte) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	var result struct {
		n     int
		errno syscall.Errno
	}
	err := s.raw.Read(func(fd uintptr) (done bool) {
		result.n, result.errno = transfer(syscall.SYS_READ, fd, p)
		return result.errno != syscall.EAGAIN
	})
	switch {
	case err != nil || result.errno != 0:
		return 0, s.failure("read", err, result.errno)
	case result.n == 0:
		return 0, io.EOF
	}
	return result.n, nil
}

func (s *rawSocket) Write(p []byte) (int, error) {
	var result struct {
		written int
		errno   syscall.Errno
	}
	err := s.raw.Write(func(fd uintptr) (done bool) {
		for result.errno = 0; result.written < len(p) && result.errno == 0; {
			var n int
			n, result.errno = transfer(syscall.SYS_WRITE, fd, p[result.written:])
			result.written += n
		}
		return result.errno != syscall.EAGAIN
	})
	if err != nil || result.errno != 0 {
		return result.written, s.failure("write", err, result.errno)
	}
	return result.written, nil
}

// transfer makes one read or write of a buffer that is not empty.
func transfer(call, fd uintptr, p []byte) (int, syscall.Errno) {
	for {
		n, _, errno := syscall.RawSyscall(call, fd, uintptr(unsafe.Pointer(&p[0])), uintptr(len(p)))
		if errno == 0 {
			return int(n), 0
		}
		if errno != syscall.EINTR {
			return 0, errno
		}
	}
}

// failure returns the error that a net.TCPConn would, since net/http goes by its Op.
func (s *rawSocket) failure(op string, waiting error, errno syscall.Errno) error {
	if failed, ok := errors.AsType[*net.OpError](waiting); ok {
		failed.Op = op
	}
	if waiting != nil {
		return waiting
	}
	return &net.OpError{Op: op, Net: "tcp", Source: s.LocalAddr(), Addr: s.RemoteAddr(), Err: os.NewSyscallError(op, errno)}
}

// wakeMonitor makes an ordinary system call. That wakes the runtime's monitor thread,
// which a rawSocket leaves asleep, and without which long work is not preempted.
func wakeMonitor() { _, _, _ = syscall.Syscall(syscall.SYS_GETPID, 0, 0, 0) }

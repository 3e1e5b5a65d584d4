//go:build !linux

package server

import (
	"net"

	"mcprov/internal/web"
)

func newSocket(conn *net.TCPConn) web.Socket { return conn }

func wakeMonitor() {}

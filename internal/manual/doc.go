// Package manual holds the tests of the manual's links. It has no code of its own.
package manual

// Package e2e has only tests and benchmarks: those that run mcprov as real
// processes, and kill, starve and load them.
package e2e

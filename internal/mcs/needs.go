package mcs

import "slices"

// Needs returns the kinds that a radio must have to use the service: those that all services share, and its own.
func (s *Service) Needs() []Kind {
	return slices.DeleteFunc(slices.Clone(Kinds), func(k Kind) bool { return k.Service() != nil && k.Service() != s })
}

package provision

import (
	"context"

	"mcprov/internal/auth"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// MaskedRecord returns a copy of a radio's record with its secrets masked, for a form
// to show. It returns nil if the radio has none in the reader's domain.
func (s *Service) MaskedRecord(ctx context.Context, who auth.Principal, device ueid.Device) (*store.Radio, error) {
	if err := NeedStaff(who); err != nil {
		return nil, err
	}
	record := s.freshSnapshot(ctx, who).Radio(device)
	if record == nil || !reaches(who, record.Domain) {
		return nil, nil
	}
	masked := *record
	for key, value := range record.Values.All() {
		masked.Values = masked.Values.With(key, maskOwn(key, value))
	}
	return &masked, nil
}

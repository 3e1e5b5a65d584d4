package mcs

import "slices"

// Service is a mission critical service, with what an OpenID access token says of it.
type Service struct {
	Scope         string // the scope that opens its documents
	IdentityClaim string // the claim that holds the user's URI in it
}

// The services.
var (
	MCPTT   = &Service{Scope: "3gpp:mc:ptt_config_management_service", IdentityClaim: "mcptt_id"}
	MCVideo = &Service{Scope: "3gpp:mc:video_config_management_service", IdentityClaim: "mcvideo_id"}
	MCData  = &Service{Scope: "3gpp:mc:data_config_management_service", IdentityClaim: "mcdata_id"}
)

// Services lists the services that have a kind, in the order of Kinds.
var Services = servicesOf(Kinds)

func servicesOf(kinds []Kind) []*Service {
	var services []*Service
	for _, k := range kinds {
		if s := k.Service(); s != nil && !slices.Contains(services, s) {
			services = append(services, s)
		}
	}
	return services
}

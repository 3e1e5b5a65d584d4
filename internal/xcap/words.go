package xcap

import (
	"errors"

	"mcprov/internal/provision"
	"mcprov/internal/remedy"
)

// words are the remedies as an XCAP client's user can follow them. The others
// cannot arise from an XCAP request.
var words = remedy.Words{
	remedy.ChooseDomain:  "use an XUI or a host name of that domain, or a token that is bound to it",
	remedy.ForceRemove:   "XCAP cannot remove those, so move or remove them in the console first",
	remedy.EndRollout:    "XCAP cannot end a rollout, so finish or abort it in the console first",
	remedy.ListTemplates: "its owner's directory.xml lists the templates",
	remedy.ListDocuments: "the user's directory.xml lists the documents",
}

// withAdvice returns a refusal with its remedy in its message.
func withAdvice(err error) error {
	refusal, ok := errors.AsType[*provision.Error](err)
	if !ok || refusal.Remedy == "" {
		return err
	}
	worded := *refusal
	worded.Message = words.Advise(refusal.Message, refusal.Remedy)
	return &worded
}

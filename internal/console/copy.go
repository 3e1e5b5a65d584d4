package console

import (
	"strings"

	"mcprov/internal/provision"
)

func copyForm(r *request) error {
	original, err := r.original()
	if err != nil {
		return err
	}
	return show(r, "copy", "Copy "+original.Name, original.Ref)
}

func copyTemplate(r *request) error {
	ref, _, err := r.readTarget(maxSmallForm)
	if err != nil {
		return err
	}
	from, name := ref, strings.TrimSpace(r.form.Get("copy"))
	if r.checked("every") {
		from.Kind = 0
	}
	return r.review(change{
		Title: "Copy " + ref.Name, Button: "Copy", Back: documentAddress(ref, ""), form: copyForm,
		write: func(opt provision.WriteOptions) (*provision.Plan, error) {
			return r.service.Copy(r.ctx, r.who, from, name, opt)
		},
		done: func(plan *provision.Plan) error {
			ref.Name = plan.Documents[0].Name
			return r.saved(plan, documentAddress(ref, ""))
		},
	})
}

package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/schema"
)

// verdict is what `validate --json` prints for one file.
type verdict struct {
	File     string          `json:"file"`
	Kind     mcs.Kind        `json:"kind,omitempty"`
	Valid    bool            `json:"valid"`
	Problems schema.Problems `json:"problems"`
}

func validateCommand() *cobra.Command {
	var strict, asJSON bool
	var domains []string
	cmd := command("validate FILE...", "Check documents, without a server", 1, -1, func(cmd *cobra.Command, files []string) (err error) {
		if len(domains) > 0 {
			domains, err = provision.CheckDomains(domains)
			if err != nil {
				return usageError{err}
			}
		}
		var verdicts []verdict
		for _, file := range files {
			v := validate(cmd, file, domains, strict)
			verdicts = append(verdicts, v)
			if !v.Valid {
				err = errReported
			}
			if !asJSON {
				v.print(cmd)
			}
		}
		if asJSON {
			return errors.Join(printJSON(cmd.OutOrStdout(), verdicts), err)
		}
		return err
	})
	cmd.Flags().BoolVar(&strict, "strict", false, "treat warnings as errors")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print a JSON array, one verdict for each file")
	cmd.Flags().StringSliceVar(&domains, "domain", nil, "a `domain` that the server serves; without it any domain passes")
	return cmd
}

func validate(cmd *cobra.Command, file string, domains []string, strict bool) verdict {
	v := verdict{File: file, Problems: schema.Problems{}}
	switch text, problem, err := readXML(cmd, file); {
	case err != nil:
		v.Problems = append(v.Problems, schema.Problem{Severity: schema.Error, Code: "unreadable", Message: err.Error()})
	case problem != nil:
		v.Problems = append(v.Problems, problem.Problem)
	default:
		doc := mcs.Read(text, mcs.Options{Domains: domains})
		v.Kind, v.Problems = doc.Kind, append(v.Problems, doc.Problems...)
	}
	if strict {
		for i := range v.Problems {
			v.Problems[i].Severity = schema.Error
		}
	}
	v.Valid = len(v.Problems.Errors()) == 0
	return v
}

func (v verdict) print(cmd *cobra.Command) {
	out := cmd.OutOrStdout()
	for _, p := range v.Problems {
		printProblem(out, provision.Problem{File: v.File, Problem: p})
	}
	var warnings string
	if n := len(v.Problems.Warnings()); n > 0 {
		warnings = ", " + provision.Count(n, "warning")
	}
	if v.Valid {
		say(out, "%s: valid %s%s", v.File, v.Kind, warnings)
	} else {
		say(out, "%s: refused, %s%s", v.File, provision.Count(len(v.Problems.Errors()), "error"), warnings)
	}
}

package api

import (
	"archive/tar"
	"net/http"
	"slices"
	"time"

	"mcprov/internal/fleetdir"
	"mcprov/internal/provision"
)

const mediaTar = "application/x-tar"

// MaxFleet is the most bytes that a Fleet may have as JSON.
const MaxFleet = maxBatch

// Fleet is the wanted documents, and a ranges file in any format that an import reads.
type Fleet struct {
	Batch
	// Ranges is absent to leave registered ranges alone.
	Ranges []byte `json:"ranges,omitzero"`
	// Radios is the radios' records, as an export has them. It is absent to leave them alone.
	Radios []byte `json:"radios,omitzero"`
}

var fleetRoutes = []route{
	{
		method: http.MethodPost, path: "/apply", id: "apply", summary: "Make the server match a fleet, in one change.",
		params: slices.Concat([]param{
			domainParam, dryRunParam, reviewedParam, checkDigitParam,
			{"prune", boolean, "Remove what the fleet lacks, in the domains that it has a document of."},
			{"force", boolean, "Prune templates with registered ranges although the fleet has no ranges file."},
		}, readingParams, startParams),
		body: jsonOf[Fleet](), result: jsonOf[provision.Plan](), handle: apply,
	},
	{
		method: http.MethodGet, path: "/export", id: "export", summary: "Get every current document and the registered ranges, as a tar archive.",
		params: []param{domainParam, {"with_radios", boolean, "Add the radios' records, as " + fleetdir.RadiosFile + "."}}, result: bytesOf(mediaTar), handle: export,
	},
	{
		method: http.MethodPost, path: "/audit/{id}/undo", id: "undo", summary: "Take back a change to documents, ranges or radios, by a new change.",
		params: []param{domainParam, dryRunParam, reviewedParam}, result: jsonOf[provision.Plan](),
		handle: func(c *call) error {
			id, err := c.pathNumber("id")
			if err != nil {
				return err
			}
			who, err := c.confined()
			if err != nil {
				return err
			}
			return c.replyPlan(c.s.Undo(c.ctx(), who, uint64(id), c.writeOptions()))
		},
	},
}

func apply(c *call) error {
	var body Fleet
	if err := c.decode(&body, MaxFleet); err != nil {
		return err
	}
	fleet := provision.Fleet{Documents: body.puts("", nil), Domain: c.domain(), Prune: c.flag("prune"), Force: c.flag("force")}
	if body.Ranges != nil {
		ranges, err := c.readRanges(body.Ranges)
		if err != nil {
			return err
		}
		fleet.Ranges = ranges
	}
	if body.Radios != nil {
		radios, err := provision.ReadFleetRadios(body.Radios, !c.flag("no_check_digit"))
		if err != nil {
			return err
		}
		fleet.Radios = radios
	}
	return c.replyPlan(c.s.Apply(c.ctx(), c.who, fleet, c.saveOptions()))
}

func export(c *call) error {
	c.Header("Content-Type", mediaTar)
	archive, now := tar.NewWriter(c.Writer), time.Now()
	err := c.s.Export(c.ctx(), c.who, c.domain(), func(name string, content []byte) error {
		if name == fleetdir.RadiosFile && !c.flag("with_radios") {
			return nil
		}
		err := archive.WriteHeader(&tar.Header{Name: name, Mode: 0o600, Size: int64(len(content)), ModTime: now})
		if err == nil {
			_, err = archive.Write(content)
		}
		return err
	})
	if err != nil {
		return err
	}
	return archive.Close()
}

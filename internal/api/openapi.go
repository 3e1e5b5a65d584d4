package api

import (
	"encoding/json"
	"regexp"
	"strings"

	"mcprov/internal/catalog"
	"mcprov/internal/web"
)

// The parts of OpenAPI 3.0 that the routes need.
type (
	description struct {
		OpenAPI    string                          `json:"openapi"`
		Info       map[string]string               `json:"info"`
		Servers    []map[string]string             `json:"servers"`
		Security   []map[string][]string           `json:"security"`
		Paths      map[string]map[string]operation `json:"paths"`
		Components components                      `json:"components"`
	}
	components struct {
		SecuritySchemes map[string]map[string]string `json:"securitySchemes"`
		Schemas         schemas                      `json:"schemas"`
	}
	operation struct {
		OperationID string             `json:"operationId"`
		Summary     string             `json:"summary"`
		Tags        []string           `json:"tags"`
		Parameters  []parameter        `json:"parameters,omitempty"`
		RequestBody *payload           `json:"requestBody,omitempty"`
		Responses   map[string]payload `json:"responses"`
	}
	parameter struct {
		Name        string  `json:"name"`
		In          string  `json:"in"`
		Required    bool    `json:"required,omitempty"`
		Deprecated  bool    `json:"deprecated,omitempty"`
		Description string  `json:"description"`
		Schema      *schema `json:"schema"`
	}
	payload struct {
		Description string           `json:"description,omitempty"`
		Required    bool             `json:"required,omitempty"`
		Content     map[string]media `json:"content"`
	}
	media struct {
		Schema *schema `json:"schema,omitempty"`
	}
)

var (
	pathParam = regexp.MustCompile(`\{(\w+)\}`)
	pathHelp  = map[string]string{
		"device":   "An IMEI or an instance ID, in any spelling.",
		"kind":     "A kind of document. For a template, `" + AnyKind + "` is every kind that has the name.",
		"name":     "The name; a template's `.xml` may be dropped. For a profile, its index or `" + PreselectedName + "`.",
		"rollout":  "A rollout's number, or the name of one of its templates.",
		"revision": "A revision, from 1.",
		"id":       "The `id` of an audit entry.",
	}
	paramSchemas = map[paramType]*schema{
		text: {Type: "string"}, boolean: {Type: "boolean"}, number: {Type: "integer"}, instant: {Type: "string", Format: "date-time"},
		texts: {Type: "array", Items: &schema{Type: "string"}},
	}
)

// describe returns the OpenAPI description of the routes.
func describe() []byte {
	known := schemas{}
	d := description{
		OpenAPI: "3.0.3",
		Info: map[string]string{
			"title": "mcprov administration", "version": "1",
			"description": "Errors are RFC 9457 problems with a stable `code`. Later releases may add fields to any response.",
		},
		Servers:  []map[string]string{{"url": Prefix}},
		Security: []map[string][]string{{"token": {}}},
		Paths:    map[string]map[string]operation{},
		Components: components{
			SecuritySchemes: map[string]map[string]string{"token": {"type": "http", "scheme": "bearer"}},
			Schemas:         known,
		},
	}
	for _, r := range routes() {
		if d.Paths[r.path] == nil {
			d.Paths[r.path] = map[string]operation{}
		}
		d.Paths[r.path][strings.ToLower(r.method)] = r.describe(known)
	}
	data, err := json.MarshalIndent(d, "", " ")
	if err != nil {
		panic(err) // the description holds only strings, lists and maps
	}
	return append(data, '\n')
}

func (r route) describe(known schemas) operation {
	op := operation{OperationID: r.id, Summary: r.summary, Tags: strings.Split(r.path, "/")[1:2], Responses: map[string]payload{
		"200":     {Description: "Done.", Content: r.result.describe(known)},
		"default": {Description: "Refused or failed.", Content: map[string]media{"application/problem+json": {known.of(jsonOf[web.Problem]().json)}}},
	}}
	if r.created {
		op.Responses["201"] = payload{Description: "Created.", Content: r.result.describe(known)}
	}
	if body := r.body.describe(known); len(body) > 0 {
		op.RequestBody = &payload{Required: true, Content: body}
	}
	for _, match := range pathParam.FindAllStringSubmatch(r.path, -1) {
		op.Parameters = append(op.Parameters, parameter{Name: match[1], In: "path", Required: true, Description: pathHelp[match[1]], Schema: paramSchemas[text]})
	}
	for _, p := range r.params {
		in := "query"
		if p.isHeader() {
			in = "header"
		}
		op.Parameters = append(op.Parameters, parameter{Name: p.name, In: in, Description: p.help, Schema: paramSchemas[p.typ]})
	}
	for _, p := range r.idle {
		op.Parameters = append(op.Parameters, parameter{Name: p.name, In: "query", Deprecated: true, Description: p.help, Schema: paramSchemas[p.typ]})
	}
	return op
}

func (c content) describe(known schemas) map[string]media {
	described := map[string]media{}
	if c.json != nil {
		described[catalog.MediaJSON] = media{known.of(c.json)}
	}
	for _, mediaType := range c.mediaTypes {
		described[mediaType] = media{}
	}
	return described
}

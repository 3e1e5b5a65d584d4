package api

import (
	"encoding"
	"reflect"
	"strings"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/remedy"
	"mcprov/internal/ueid"
)

// schema is an OpenAPI schema object.
type schema struct {
	Ref         string             `json:"$ref,omitempty"`
	Type        string             `json:"type,omitempty"`
	Format      string             `json:"format,omitempty"`
	Description string             `json:"description,omitempty"`
	Nullable    bool               `json:"nullable,omitempty"`
	AllOf       []*schema          `json:"allOf,omitempty"`
	Items       *schema            `json:"items,omitempty"`
	Required    []string           `json:"required,omitempty"`
	Properties  map[string]*schema `json:"properties,omitempty"`
	Values      *schema            `json:"additionalProperties,omitempty"`
}

// schemas are those of the structs met so far, by name.
type schemas map[string]*schema

// words says what the strings of a type can be. They are no enums, so that a
// generated client survives a new value.
var words = map[reflect.Type]string{
	reflect.TypeFor[mcs.Kind]():            "One of " + mcs.Names(mcs.Kinds),
	reflect.TypeFor[ueid.Level]():          "instance-id, snr, snr-range, tac or default",
	reflect.TypeFor[ueid.Device]():         "An instance ID: urn:gsma:imei:… or urn:uuid:…",
	reflect.TypeFor[ueid.Range]():          "An IMEI, an instance ID, a TAC or TAC-LOW..HIGH",
	reflect.TypeFor[auth.Role]():           "admin, editor, auditor, technician, user or server",
	reflect.TypeFor[ledger.Status]():       "current, stale, failed or unmatched; for a device also never or blocked",
	reflect.TypeFor[remedy.Remedy]():       "What can be done, such as choose-domain or force-remove",
	reflect.TypeFor[provision.Action]():    "created, updated, unchanged, removed or tried",
	reflect.TypeFor[provision.HoldCause](): "failures, late or revoked",
}

// of returns the schema of what encoding/json makes of a type.
func (known schemas) of(t reflect.Type) *schema {
	switch {
	case t == reflect.TypeFor[time.Time]():
		return &schema{Type: "string", Format: "date-time"}
	case t == reflect.TypeFor[[]byte]():
		return &schema{Type: "string", Format: "byte"}
	case t.Kind() == reflect.String, t.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return &schema{Type: "string", Description: words[t]}
	}
	switch t.Kind() {
	case reflect.Bool:
		return &schema{Type: "boolean"}
	case reflect.Int, reflect.Int64, reflect.Uint64:
		return &schema{Type: "integer", Format: "int64"}
	case reflect.Float64:
		return &schema{Type: "number", Format: "double"}
	case reflect.Slice:
		return &schema{Type: "array", Items: known.of(t.Elem())}
	case reflect.Map:
		return &schema{Type: "object", Values: known.of(t.Elem())}
	case reflect.Pointer:
		return &schema{Nullable: true, AllOf: []*schema{known.of(t.Elem())}}
	case reflect.Struct:
		name := schemaName(t)
		if known[name] == nil {
			known[name] = &schema{Type: "object", Properties: map[string]*schema{}}
			known.addFields(known[name], t)
		}
		return &schema{Ref: "#/components/schemas/" + name}
	}
	panic("api: no schema for " + t.String())
}

func (known schemas) addFields(object *schema, t reflect.Type) {
	for field := range t.Fields() {
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		switch {
		case field.Anonymous && name == "":
			known.addFields(object, field.Type)
		case field.IsExported() && name != "-":
			object.Properties[name] = known.of(field.Type)
			if options == "" {
				object.Required = append(object.Required, name)
			}
		}
	}
}

// schemaName calls Page[provision.RangeInfo] RangeInfoPage.
func schemaName(t reflect.Type) string {
	if t == reflect.TypeFor[provision.Problem]() {
		return "DocumentProblem" // Problem is that of RFC 9457
	}
	if t == reflect.TypeFor[mcs.ValueChange]() {
		return "Change" // generated clients know it by this name
	}
	generic, argument, _ := strings.Cut(strings.TrimSuffix(t.Name(), "]"), "[")
	return argument[strings.LastIndexByte(argument, '.')+1:] + generic
}

package gql

import (
	"bytes"
	"encoding/json"
	"errors"
	"mime"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"rolebook/internal/api/httpx"
	"rolebook/internal/lib/fault"
)

const graphQLResponse = "application/graphql-response+json; charset=utf-8"

// Params is a GraphQL request.
type Params struct {
	Query         string         `json:"query"`
	OperationName string         `json:"operationName"`
	Variables     map[string]any `json:"-"`
	Extensions    struct {
		PersistedQuery *struct {
			Version float64 `json:"version"`
			Hash    string  `json:"sha256Hash"`
		} `json:"persistedQuery"`
	} `json:"-"`

	byGet        bool
	rawVariables []byte
}

// ReadParams reads a request from its URL or its body.
func ReadParams(r *http.Request, limits *Limits) (*Params, *Refusal) {
	p := Params{byGet: r.Method == http.MethodGet}
	var err error
	switch r.Method {
	case http.MethodGet:
		err = p.fromURL(r.URL.RawQuery)
	case http.MethodPost:
		mediaType, _, _ := strings.Cut(r.Header.Get("Content-Type"), ";")
		if !strings.EqualFold(strings.TrimSpace(mediaType), "application/json") {
			return nil, Refuse(
				http.StatusUnsupportedMediaType, fault.Input("Send the request with Content-Type: application/json."),
			)
		}
		err = p.fromBody(r, limits)
	default:
		return nil, Refuse(http.StatusMethodNotAllowed, fault.Input("Send GraphQL requests by GET or POST."))
	}
	if err == nil && p.Query == "" && p.Extensions.PersistedQuery == nil {
		err = fault.Required("query")
	}
	if err != nil {
		return nil, Refuse(httpx.Status(fault.From(err)), err)
	}
	return &p, nil
}

func (p *Params) fromBody(r *http.Request, limits *Limits) error {
	body := struct {
		*Params
		Variables  json.RawMessage `json:"variables"`
		Extensions json.RawMessage `json:"extensions"`
	}{Params: p}
	if err := httpx.ReadJSONUpTo(r, limits.BodyBytes, &body); err != nil {
		return err
	}
	p.rawVariables = body.Variables
	return errors.Join(
		decodeObject("variables", body.Variables, &p.Variables), decodeObject("extensions", body.Extensions, &p.Extensions),
	)
}

// RawVariables returns each variable as it was written. Magento sorts by the order of an object's keys.
func (p *Params) RawVariables() (raw map[string]json.RawMessage) {
	_ = decodeObject("variables", p.rawVariables, &raw) // They have been decoded once.
	return raw
}

var noObject = regexp.MustCompile(`^\s*(\[\s*]|"")?\s*$`)

// decodeObject takes an object as Magento does: also as PHP's [] for an empty one, and encoded once more as a string.
func decodeObject(what string, raw []byte, v any) error {
	if bytes.HasPrefix(raw, []byte(`"{`)) {
		var encoded string
		if json.Unmarshal(raw, &encoded) == nil {
			raw = []byte(encoded)
		}
	}
	if len(raw) == 0 || (raw[0] != '{' && noObject.Match(raw)) {
		return nil
	}
	return httpx.DecodeJSON(what, raw, v)
}

func (p *Params) fromURL(rawQuery string) error {
	values, err := httpx.ReadQuery(rawQuery)
	if err != nil {
		return err
	}
	p.Query, p.OperationName = values.Get("query"), values.Get("operationName")
	if !utf8.ValidString(p.Query) {
		return fault.Input("The query is not valid UTF-8.")
	}
	p.rawVariables = []byte(values.Get("variables"))
	return errors.Join(decodeObject("variables parameter", p.rawVariables, &p.Variables),
		decodeObject("extensions parameter", []byte(values.Get("extensions")), &p.Extensions))
}

// negotiate picks the reply's media type: the newer one only if the client likes it at least as well.
func negotiate(accept string) string {
	if !strings.Contains(accept, "graphql-response") {
		return httpx.JSON
	}
	quality := map[string]float64{}
	for entry := range strings.SplitSeq(accept, ",") {
		mediaType, parameters, _ := mime.ParseMediaType(entry)
		q, err := strconv.ParseFloat(parameters["q"], 64)
		if err != nil {
			q = 1
		}
		quality[mediaType] = q
	}
	if q := quality["application/graphql-response+json"]; q > 0 && q >= quality["application/json"] {
		return graphQLResponse
	}
	return httpx.JSON
}

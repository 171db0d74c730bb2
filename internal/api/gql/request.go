package gql

import (
	"mime"
	"net/http"
	"strconv"
	"strings"
	"unicode/utf8"

	"rolebook/internal/api/httpx"
	"rolebook/internal/lib/fault"
)

const graphQLResponse = "application/graphql-response+json; charset=utf-8"

type params struct {
	Query         string         `json:"query"`
	OperationName string         `json:"operationName"`
	Variables     map[string]any `json:"variables"`
	Extensions    struct {
		PersistedQuery *struct {
			Version int    `json:"version"`
			Hash    string `json:"sha256Hash"`
		} `json:"persistedQuery"`
	} `json:"extensions"`
}

func readParams(r *http.Request) (*params, *refusal) {
	var p params
	var err error
	switch r.Method {
	case http.MethodGet:
		err = p.fromURL(r.URL.RawQuery)
	case http.MethodPost:
		if mediaType, _, _ := strings.Cut(r.Header.Get("Content-Type"), ";"); !strings.EqualFold(strings.TrimSpace(mediaType), "application/json") {
			return nil, refuse(http.StatusUnsupportedMediaType, fault.Input("Send the request with Content-Type: application/json."))
		}
		err = httpx.ReadJSON(r, &p)
	default:
		return nil, refuse(http.StatusMethodNotAllowed, fault.Input("Send GraphQL requests by GET or POST."))
	}
	if err == nil && p.Query == "" && p.Extensions.PersistedQuery == nil {
		err = fault.Required("query")
	}
	if err != nil {
		return nil, refuse(httpx.Status(fault.From(err)), err)
	}
	return &p, nil
}

func (p *params) fromURL(rawQuery string) error {
	values, err := httpx.ReadQuery(rawQuery)
	if err != nil {
		return err
	}
	p.Query, p.OperationName = values.Get("query"), values.Get("operationName")
	if !utf8.ValidString(p.Query) {
		return fault.Input("The query is not valid UTF-8.")
	}
	decode := func(name string, into any) error {
		if value := values.Get(name); value != "" {
			return httpx.DecodeJSON(name+" parameter", []byte(value), into)
		}
		return nil
	}
	if err := decode("variables", &p.Variables); err != nil {
		return err
	}
	return decode("extensions", &p.Extensions)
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

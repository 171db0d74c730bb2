package rig

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync"

	"github.com/getkin/kin-openapi/openapi3"
)

// described is the OpenAPI description, as the first server that was asked serves it.
var described struct {
	sync.Mutex
	mux *http.ServeMux
}

type operation struct {
	http.Handler
	*openapi3.Operation
}

// Description fetches and validates a server's OpenAPI description.
func Description(base string) (*openapi3.T, error) {
	reply, err := Client{URL: base}.Try(http.MethodGet, "/rest/openapi.json", "")
	if err != nil {
		return nil, err
	}
	loader := openapi3.NewLoader()
	doc, err := loader.LoadFromData([]byte(reply.Body))
	if err != nil {
		return nil, err
	}
	return doc, doc.Validate(loader.Context)
}

func operations(base string) (*http.ServeMux, error) {
	described.Lock()
	defer described.Unlock()
	if described.mux == nil {
		doc, err := Description(base)
		if err != nil {
			return nil, err
		}
		described.mux = http.NewServeMux()
		for path, item := range doc.Paths.Map() {
			for method, op := range item.Operations() {
				described.mux.Handle(method+" "+path, operation{Operation: op})
			}
		}
	}
	return described.mux, nil
}

// conforms checks a reply against the description, if that has the route and `fields` has not trimmed the reply.
func conforms(base, method, path string, reply Reply) error {
	u, err := url.Parse(path)
	if err != nil {
		return err
	}
	if path == "" || strings.HasSuffix(u.Path, "graphql") || u.Query().Has("fields") {
		return nil
	}
	mux, err := operations(base)
	if err != nil {
		return err
	}
	handler, _ := mux.Handler(&http.Request{Method: method, URL: u})
	op, ok := handler.(operation)
	if !ok {
		return nil
	}
	response := op.Responses.Status(reply.Status)
	if reply.Status >= http.StatusBadRequest {
		response = cmp.Or(response, op.Responses.Default())
	}
	switch {
	case response == nil:
		return fmt.Errorf("status %d is not described", reply.Status)
	case reply.Body == "" && len(response.Value.Content) == 0:
		return nil
	}
	content := response.Value.Content.Get(reply.Header.Get("Content-Type"))
	if content == nil {
		return errors.New("the content type is not described")
	}
	return content.Schema.Value.VisitJSON(reply.At(""))
}

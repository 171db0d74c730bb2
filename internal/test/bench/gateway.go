package main

import (
	"fmt"
	"net/http"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"rolebook/internal/test/rig"
	"rolebook/internal/test/shop"
)

const (
	shopReplyBytes = 4000
	// shopQuery is valid at the stand-in and at a real shop.
	shopQuery = `{"query": "query Search($search: String) { products(search: $search, pageSize: 12) { items { ...Tile } page_info { current_page total_pages } } }` +
		` fragment Tile on ProductInterface { __typename sku name }", "operationName": "Search", "variables": {"search": "bolt"}}`
)

// gateway measures an operation of the shop's fields beside a bare reverse proxy. The floor's server is the shop.
func (b *bench) gateway() error {
	fixed, err := b.start(os.Args[0], "-floor")
	if err != nil {
		return err
	}
	defer fixed.stop()
	shopURL, schema := fmt.Sprint(fixed.url, "/", shopReplyBytes), *schemaFile
	bare, err := b.start(os.Args[0], "-proxy", shopURL)
	if err != nil {
		return err
	}
	defer bare.stop()
	if schema == "" {
		schema = filepath.Join(b.dir, "shop.graphqls")
		if err := os.WriteFile(schema, []byte(shop.SDL), 0o600); err != nil {
			return err
		}
	}
	port, err := rig.FreePort()
	if err != nil {
		return err
	}
	address := fmt.Sprint("127.0.0.1:", port)
	server, err := b.start(*binary, "--db", b.file("gateway"), "--magento-url", shopURL, "--gateway-listen", address, "--gateway-schema", schema)
	if err != nil {
		return err
	}
	defer server.stop()
	idle := server.megabytes("VmRSS")

	shoppers := []member{{authorization: "Bearer " + strings.Repeat("shop.token", 16)}}
	w := workload{name: "shop", call: func(member) call { return call{body: shopQuery, want: []string{floorReply(shopReplyBytes)}} }}
	p, err := compare((&process{url: "http://" + address}).loading(shoppers, w), bare.loading(shoppers, w))
	if err == nil {
		fmt.Printf("\nGateway: %.0f MB idle; %.0f req/s beside a bare proxy's %.0f, a share of %.2f (target 0.90); p99 %v, %.0f MB\n",
			idle, p.subject.perSecond, p.baseline.perSecond, p.share(), p.subject.p99.Round(10*time.Microsecond), server.megabytes("VmHWM"))
	}
	return err
}

func serveProxy() error {
	target, err := url.Parse(*proxyTo)
	if err != nil {
		return err
	}
	proxy := httputil.NewSingleHostReverseProxy(target)
	proxy.Transport = client.Transport // The default keeps two idle connections, which would flatter the gateway.
	return http.ListenAndServe(os.Getenv("ROLEBOOK_LISTEN"), http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_ = http.NewResponseController(w).EnableFullDuplex() // Or a fast reply can close the body that is still being sent.
		proxy.ServeHTTP(w, r)
	}))
}

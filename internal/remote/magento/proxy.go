package magento

import (
	"context"
	"log/slog"
	"net/http"
	"net/http/httputil"
)

// Pass sends a request on to a path of the shop's, and the reply back.
// If there is none, it has written nothing and returns a fault.
func (s *Shop) Pass(w http.ResponseWriter, r *http.Request, path string, caller Caller) (failure error) {
	ctx, cancel := context.WithTimeout(r.Context(), s.config.Timeout)
	defer cancel()
	proxy := httputil.ReverseProxy{
		Rewrite: func(p *httputil.ProxyRequest) {
			p.Out.URL.Path, p.Out.URL.RawPath, p.Out.Header = path, "", caller.header()
			p.SetURL(s.base)
		},
		Transport: roundTripper(func(r *http.Request) (*http.Response, error) { return s.roundTrip("pass", r) }),
		ModifyResponse: func(response *http.Response) error {
			cleanReply(response.Header)
			SetCaching(w.Header(), response.Header, caller.Authorization == "")
			return nil
		},
		ErrorHandler: func(_ http.ResponseWriter, _ *http.Request, err error) { failure = s.translateError(err) },
		ErrorLog:     slog.NewLogLogger(slog.DiscardHandler, slog.LevelWarn),
	}
	_ = http.NewResponseController(w).EnableFullDuplex() // Or a fast reply can close the body that is still being sent.
	proxy.ServeHTTP(w, r.WithContext(ctx))
	return failure
}

type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

package server

import (
	"net/http"
	"strings"

	"github.com/klauspost/compress/gzhttp"
	"github.com/klauspost/compress/gzip"

	"rolebook/internal/api/httpx"
)

// Compressing a shorter reply costs more time than it saves. A page's files are small, but many.
const (
	leastReply = 8 << 10
	leastFile  = 512
)

// compress leaves alone all but reads.
// Tokens come only in the replies to changes, where their length could give them away.
func compress(next http.Handler) http.Handler {
	from := func(size int) http.Handler {
		// It fails only for an invalid option.
		wrap, _ := gzhttp.NewWrapper(gzhttp.MinSize(size), gzhttp.CompressionLevel(gzip.BestSpeed), gzhttp.EnableZstd(false))
		return wrap(next)
	}
	replies, files := from(leastReply), from(leastFile)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case !strings.Contains(r.Header.Get("Accept-Encoding"), "gzip"):
			next.ServeHTTP(w, r)
		case r.Method != http.MethodGet:
			w.Header().Set(httpx.KeepPlain, "1")
			replies.ServeHTTP(w, r)
		case strings.HasPrefix(r.URL.Path, "/assets/") || strings.Contains(r.Header.Get("Accept"), "text/html"):
			files.ServeHTTP(w, r)
		default:
			replies.ServeHTTP(w, r)
		}
	})
}

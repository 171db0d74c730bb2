// Package remote holds what the clients of other services share. The clients are in the folders below it.
package remote

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

const (
	// CallTimeout bounds one Get.
	CallTimeout   = 4 * time.Second
	maxReplyBytes = 1 << 20
)

var client = NewClient(CallTimeout)

// NewClient follows no redirect, which could carry a token to someone else.
func NewClient(timeout time.Duration) *http.Client {
	return &http.Client{
		Timeout:       timeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// Get fetches a JSON document. The call outlives the request that caused it,
// because other requests wait for the same answer.
func Get(ctx context.Context, address string) (status int, body []byte, err error) {
	req, err := http.NewRequestWithContext(context.WithoutCancel(ctx), http.MethodGet, address, nil)
	if err != nil {
		return 0, nil, err
	}
	req.Header.Set("Accept", "application/json")
	resp, err := client.Do(req)
	if err != nil {
		return 0, nil, err
	}
	defer resp.Body.Close()
	body, err = io.ReadAll(io.LimitReader(resp.Body, maxReplyBytes))
	return resp.StatusCode, body, err
}

// Times reads the iat and exp of a token that its issuer has accepted, in Unix seconds. One that it does not have is 0.
func Times(token string) (issued, expires int64) {
	var claims jwt.RegisteredClaims
	if _, _, err := jwt.NewParser().ParseUnverified(token, &claims); err != nil {
		return 0, 0
	}
	if claims.IssuedAt != nil {
		issued = claims.IssuedAt.Unix()
	}
	if claims.ExpiresAt != nil {
		expires = claims.ExpiresAt.Unix()
	}
	return issued, expires
}

// CheckURL refuses a flag whose value is not an HTTP or HTTPS URL.
func CheckURL(flag, address string) error {
	if u, err := url.Parse(address); err != nil || u.Host == "" || (u.Scheme != "https" && u.Scheme != "http") {
		return fmt.Errorf("%s must be an https:// URL", flag)
	}
	return nil
}

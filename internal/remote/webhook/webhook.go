// Package webhook sends a message as the Standard Webhooks specification says.
package webhook

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"rolebook/internal/core/job"
	"rolebook/internal/remote"
)

// Timeout bounds one attempt.
const Timeout = 15 * time.Second

var client = remote.NewClient(Timeout)

// Send implements audit.Sender. Its error does not quote the URL, which may hold a secret.
func Send(ctx context.Context, address string, secrets []string, id, body string) error {
	now, signatures := time.Now(), make([]string, len(secrets))
	for i, secret := range secrets {
		signer, err := standardwebhooks.NewWebhook(secret)
		if err != nil {
			return err
		}
		if signatures[i], err = signer.Sign(id, now, []byte(body)); err != nil {
			return err
		}
	}
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, address, strings.NewReader(body))
	if err != nil {
		return withoutURL(err)
	}
	req.Header = http.Header{
		"Content-Type":      {"application/json"},
		"User-Agent":        {"Rolebook"},
		"Webhook-Id":        {id},
		"Webhook-Timestamp": {strconv.FormatInt(now.Unix(), 10)},
		"Webhook-Signature": {strings.Join(signatures, " ")},
	}
	resp, err := client.Do(req)
	if err != nil {
		return withoutURL(err)
	}
	defer resp.Body.Close()
	_, _ = io.CopyN(io.Discard, resp.Body, 4<<10) // That lets the connection be used again.

	failure := fmt.Errorf("the receiver answered %d", resp.StatusCode)
	switch wait := retryAfter(resp.Header.Get("Retry-After")); {
	case resp.StatusCode/100 == 2:
		return nil
	case resp.StatusCode/100 == 3:
		return fmt.Errorf("%w, and a webhook follows no redirect", failure)
	case resp.StatusCode == http.StatusGone:
		return fmt.Errorf("%w: %w", job.ErrGiveUp, failure)
	case wait > 0:
		return job.Later{Wait: wait, Err: failure}
	}
	return failure
}

func withoutURL(err error) error {
	if e, ok := errors.AsType[*url.Error](err); ok {
		return e.Err
	}
	return err
}

// retryAfter reads seconds or a date. It is not positive for anything else.
func retryAfter(header string) time.Duration {
	if at, err := http.ParseTime(header); err == nil {
		return time.Until(at)
	}
	seconds, _ := strconv.ParseInt(header, 10, 32) // A larger number gives the largest.
	return time.Duration(seconds) * time.Second
}

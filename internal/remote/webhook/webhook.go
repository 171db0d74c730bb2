// Package webhook sends a message as the Standard Webhooks specification says.
package webhook

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"rolebook/internal/remote"
)

// Timeout bounds one attempt.
const Timeout = 15 * time.Second

var client = remote.NewClient(Timeout)

// Send succeeds if the receiver answers with a status of 2xx. Its error does not quote the URL, which may hold a secret.
func Send(ctx context.Context, address, secret, id, body string) error {
	signer, err := standardwebhooks.NewWebhook(secret)
	if err != nil {
		return err
	}
	now := time.Now()
	signature, badKey := signer.Sign(id, now, []byte(body))
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, address, strings.NewReader(body))
	if badKey != nil {
		return badKey
	}
	if err := errors.Unwrap(err); err != nil {
		return err
	}
	if err != nil {
		return err
	}
	req.Header = http.Header{
		"Content-Type": {"application/json"}, "User-Agent": {"Rolebook"},
		"Webhook-Id": {id}, "Webhook-Timestamp": {strconv.FormatInt(now.Unix(), 10)}, "Webhook-Signature": {signature},
	}
	resp, err := client.Do(req)
	if err != nil {
		if err := errors.Unwrap(err); err != nil {
			return err
		}
		return err
	}
	defer resp.Body.Close()
	_, _ = io.CopyN(io.Discard, resp.Body, 4<<10) // That lets the connection be used again.
	switch resp.StatusCode / 100 {
	case 2:
		return nil
	case 3:
		return fmt.Errorf("the receiver answered %d, and a webhook follows no redirect", resp.StatusCode)
	}
	return fmt.Errorf("the receiver answered %d", resp.StatusCode)
}

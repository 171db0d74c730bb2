// Package mail says what Rolebook's mails say, and when they may be sent.
package mail

import (
	"context"

	"rolebook/internal/core/job"
)

// Message is plain text, so that nothing a user typed can become markup.
type Message struct {
	To, Subject, Body string
}

// ErrRefused marks a failure that trying again would not mend.
var ErrRefused = job.ErrGiveUp

// Sender delivers messages.
type Sender interface {
	// Send tries once.
	Send(context.Context, Message) error
	// Local reports whether that is quick enough to do during a request.
	Local() bool
}

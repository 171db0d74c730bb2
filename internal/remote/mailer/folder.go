package mailer

import (
	"context"
	"errors"
	"os"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"
)

// folder keeps each message as a private .eml file.
type folder string

func (f folder) deliver(_ context.Context, msg *gomail.Msg) error {
	// Unencoded, a link can be copied straight out of the file.
	for _, part := range msg.GetParts() {
		part.SetEncoding(gomail.NoEncoding)
	}
	if err := os.MkdirAll(string(f), 0o700); err != nil {
		return err
	}
	file, err := os.CreateTemp(string(f), time.Now().UTC().Format("20060102-150405.000000")+"-*.tmp")
	if err != nil {
		return err
	}
	_, err = msg.WriteTo(file)
	if err := errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	return os.Rename(file.Name(), strings.TrimSuffix(file.Name(), ".tmp")+".eml")
}

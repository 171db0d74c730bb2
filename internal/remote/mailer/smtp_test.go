package mailer_test

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	"rolebook/internal/core/mail"
	"rolebook/internal/remote/mailer"
	"rolebook/internal/test/rig"
)

// scripted is a mail server that answers a command by its first four letters, and agrees to any other. It returns all that it was sent.
func scripted(t *testing.T, host, to string, replies map[string]string, beforeAccepting time.Duration) (transcript string, err error) {
	listener, err := net.Listen("tcp", net.JoinHostPort(host, "0"))
	if err != nil {
		t.Skip(err)
	}
	defer listener.Close()
	heard := make(chan string)
	go func() {
		conn, _ := listener.Accept()
		defer conn.Close()
		var all strings.Builder
		fmt.Fprint(conn, "220 ready\r\n")
		for lines, inData := bufio.NewScanner(conn), false; lines.Scan(); {
			line := lines.Text()
			all.WriteString(line + "\n")
			usual := map[string]string{"EHLO": "250-hi\r\n250 AUTH CRAM-MD5 PLAIN", "AUTH": "235 ok", "DATA": "354 go", "QUIT": "221 bye"}
			command := line[:min(4, len(line))]
			if inData && line != "." {
				continue
			} else if inData {
				time.Sleep(beforeAccepting)
			}
			inData = command == "DATA"
			fmt.Fprint(conn, cmp.Or(replies[command], usual[command], "250 ok"), "\r\n")
		}
		heard <- all.String() // Only once the client has closed the connection.
	}()
	m, err := mailer.New(mailer.Config{SMTPURL: "smtp://u:p@" + listener.Addr().String(), From: "roles@shop.example"})
	rig.Must(t, err)
	err = m.Send(t.Context(), mail.Message{To: to, Subject: "Grüße", Body: "Grüße"})
	return <-heard, err
}

func TestWhatAMailServerIsSentAndWhatItsRepliesMean(t *testing.T) {
	const utf8, sent, waits, refused = "250-hi\r\n250-SMTPUTF8\r\n250 AUTH PLAIN", "sent", "waits", "refused"
	for _, row := range []struct{ to, command, reply, outcome, said string }{
		{"kim@a.example", "", "", sent, "AUTH PLAIN"},
		{"kim@a.example", "EHLO", utf8, sent, "MAIL FROM:<roles@shop.example>\n"},
		{"jörg@a.example", "EHLO", utf8, sent, "MAIL FROM:<roles@shop.example> SMTPUTF8\nRCPT TO:<jörg@a.example>"},
		{"jörg@a.example", "", "", refused, "AUTH"},
		{"kim@a.example", "EHLO", "421 busy", waits, "EHLO"},
		{"kim@a.example", "AUTH", "535 5.7.8 no", waits, "AUTH"},
		{"kim@a.example", "MAIL", "553 not yours", waits, "MAIL"},
		{"kim@a.example", "RCPT", "554 5.7.1 relay denied", waits, "RCPT"},
		{"kim@a.example", "RCPT", "550 5.1.1 unknown", refused, "RCPT"},
		{"kim@a.example", ".", "550 5.4.5 daily quota", waits, "DATA"},
		{"kim@a.example", ".", "552 5.3.4 too large", refused, "DATA"},
		{"kim@a.example", "QUIT", "500 what", sent, "QUIT"},
	} {
		transcript, err := scripted(t, "127.0.0.1", row.to, map[string]string{row.command: row.reply}, 0)
		outcome := sent
		if errors.Is(err, mail.ErrRefused) {
			outcome = refused
		} else if err != nil {
			outcome = waits
		}
		if outcome != row.outcome || !strings.Contains(transcript, row.said) {
			t.Errorf("%+v: %v after\n%s", row, err, transcript)
		}
	}
}

func TestASlowServerGetsOneCopy(t *testing.T) {
	t.Parallel()
	_, err := scripted(t, "127.0.0.1", "kim@a.example", nil, 22*time.Second)
	rig.Must(t, err)
}

func TestAServerAtAnIPv6Address(t *testing.T) {
	_, err := scripted(t, "::1", "kim@a.example", nil, 0)
	rig.Must(t, err)
}

func TestAPasswordThatNeedsEncodingIsNamedAsTheCause(t *testing.T) {
	for _, password := range []string{"pa/ss", "123/ss", "pa?ss", "12#ss", "pa%ss"} {
		_, err := mailer.New(mailer.Config{SMTPURL: "smtp://user:" + password + "@host:587", From: "roles@shop.example"})
		rig.Equal(t, strings.Contains(fmt.Sprint(err), "percent-encoded") && !strings.Contains(fmt.Sprint(err), password), true)
	}
}

package rig

import (
	"bytes"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"testing"
)

// Relay passes TCP on loopback. It stands for a database's name, which can lead elsewhere, and for a network, which can fall silent.
type Relay struct {
	Address string

	mu     sync.Mutex
	target string
	conns  []net.Conn
	// silentAfter is the text after which a connection passes nothing more from its client, and stays open.
	silentAfter []byte
	Silenced    atomic.Int64
}

// NewRelay starts a relay to a loopback address.
func NewRelay(t testing.TB, target string) *Relay {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	Must(t, err)
	r := &Relay{Address: listener.Addr().String(), target: target}
	t.Cleanup(func() {
		Must(t, listener.Close())
		r.Switch("")
	})
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			r.connect(client)
		}
	}()
	return r
}

// Switch breaks all connections, and leads new ones to another address.
func (r *Relay) Switch(target string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, conn := range r.conns {
		_ = conn.Close()
	}
	r.target, r.conns = target, nil
}

// FallSilentAfter cuts off each connection whose client sends this text from now on, once that has arrived.
func (r *Relay) FallSilentAfter(text string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.silentAfter = []byte(text)
}

func (r *Relay) connect(client net.Conn) {
	r.mu.Lock()
	defer r.mu.Unlock()
	server, err := net.Dial("tcp", r.target)
	if err != nil {
		_ = client.Close()
		return
	}
	r.conns = append(r.conns, client, server)
	go func() {
		_, _ = io.Copy(client, server)
		_ = client.Close()
	}()
	go r.forward(client, server)
}

func (r *Relay) forward(client, server net.Conn) {
	for buffer := make([]byte, 1<<16); ; {
		n, err := client.Read(buffer)
		if _, failed := server.Write(buffer[:n]); err != nil || failed != nil {
			_ = server.Close()
			return
		}
		r.mu.Lock()
		silent := len(r.silentAfter) > 0 && bytes.Contains(buffer[:n], r.silentAfter)
		r.mu.Unlock()
		if silent {
			r.Silenced.Add(1)
			return
		}
	}
}

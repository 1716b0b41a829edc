//go:build !js

// Package gonb sends rich output from a cell's program to the GoNB kernel. It
// speaks the protocol of GoNB v0.11.4: gob values over two named pipes.
package gonb

import (
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"sync"
	"time"
)

// Bundle holds one output in several MIME types: strings, or bytes for PNG.
//
// It must be a named type. Gob would give a bare map the same type id as that
// of GoNB's own client, and the kernel rejects an id that is defined twice.
type Bundle map[string]any

type displayData struct {
	Data      Bundle
	DisplayID string
}

type commValue struct {
	Address string
	Value   any
}

const commValueName = "github.com/janpfeifer/gonb/gonbui/protocol.CommValue"

// Kernel is a connection to the kernel. It is safe for concurrent use.
type Kernel struct {
	out, back string
	patience  time.Duration

	mu      sync.Mutex
	encoder *gob.Encoder // the only one: a second would define its types again
	decoder *gob.Decoder
	syncs   int
	err     error // the first failure to send, after which nothing is sent
	deaf    bool  // a flush went unanswered, so no more are tried
}

// Current returns the kernel that runs this program, or nil outside a notebook.
var Current = sync.OnceValue(func() *Kernel {
	out := os.Getenv("GONB_PIPE")
	if info, err := os.Stat(out); err != nil || info.Mode()&os.ModeNamedPipe == 0 {
		return nil
	}
	return &Kernel{out: out, back: os.Getenv("GONB_PIPE_BACK"), patience: 10 * time.Second}
})

// Send shows an output. It replaces an earlier one with the same non-empty id.
func (k *Kernel) Send(id string, data Bundle) error {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.send(displayData{Data: data, DisplayID: id})
}

func (k *Kernel) send(message displayData) error {
	if k.err != nil {
		return k.err
	}
	err := k.bounded(func() error {
		if k.encoder == nil {
			pipe, err := os.OpenFile(k.out, os.O_WRONLY, 0)
			if err != nil {
				return err
			}
			k.encoder = gob.NewEncoder(pipe)
		}
		return k.encoder.Encode(message)
	})
	if err != nil {
		k.err = fmt.Errorf("sending to the notebook: %w", err)
	}
	return k.err
}

// Flush waits until the kernel has taken all that was sent, since it drops
// what it has not read when the program ends. If the kernel cannot be asked,
// Flush gives it a moment instead.
func (k *Kernel) Flush() {
	k.mu.Lock()
	defer k.mu.Unlock()
	if !k.deaf && canSync() && k.sync() == nil {
		return
	}
	k.deaf = true
	time.Sleep(200 * time.Millisecond)
}

func (k *Kernel) sync() error {
	k.syncs++
	id := k.syncs
	if err := k.send(displayData{Data: Bundle{"gonb/comm_value": commValue{Address: "#gonbui/sync", Value: id}}}); err != nil {
		return err
	}
	return k.bounded(func() error {
		if k.decoder == nil {
			pipe, err := os.Open(k.back)
			if err != nil {
				return err
			}
			k.decoder = gob.NewDecoder(pipe)
		}
		for {
			var reply commValue
			if err := k.decoder.Decode(&reply); err != nil {
				return err
			}
			if reply.Address == "#gonbui/sync_ack" && reply.Value == id {
				return nil
			}
		}
	})
}

// canSync claims the name under which the kernel expects a request. That
// panics if GoNB's own client is linked, which then also owns the replies.
var canSync = sync.OnceValue(func() (ok bool) {
	defer func() { ok = recover() == nil }()
	gob.RegisterName(commValueName, commValue{})
	return
})

// bounded runs f, and gives up on it if the kernel does not respond. Opening
// a named pipe cannot be given a deadline in any other way.
func (k *Kernel) bounded(f func() error) error {
	done := make(chan error, 1)
	go func() { done <- f() }()
	select {
	case err := <-done:
		return err
	case <-time.After(k.patience):
		return errors.New("the kernel does not respond")
	}
}

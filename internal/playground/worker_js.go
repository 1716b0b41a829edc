package playground

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"syscall/js"
	"time"

	"github.com/ineireg/ineireg/internal/text"
)

// Serve gives JavaScript the global object ineireg, and never returns.
//
//	courses()                              the courses, as JSON
//	course(setup), race(setup)             the Course or the Race of a Setup, all as JSON
//	execute(args, controls, write, exit)   starts a command line
//	interrupt()                            does to it what Ctrl-C does
//
// A failure is returned as an Error. The controls are [text.Controls], as JSON. The function
// write takes bytes for stdout, stderr, or a download: json or csv. The function exit takes
// {exit, unread, line}: the exit status, whether the input was refused, and at which line, or zero.
func Serve(execute func(ctx context.Context, args []string, stdout, stderr io.Writer) int) {
	ctx, interrupt := context.WithCancel(context.Background())
	function := func(f func(args []js.Value) any) js.Func {
		return js.FuncOf(func(_ js.Value, args []js.Value) any { return f(args) })
	}
	ofSetup := func(f func(Setup) any) js.Func {
		return function(func(args []js.Value) any {
			var s Setup
			if err := json.Unmarshal([]byte(args[0].String()), &s); err != nil {
				return reply(nil, err)
			}
			return f(s)
		})
	}
	js.Global().Set("ineireg", map[string]any{
		"courses": function(func([]js.Value) any { return reply(Courses(), nil) }),
		"course":  ofSetup(func(s Setup) any { return reply(s.Drawn()) }),
		"race":    ofSetup(func(s Setup) any { return reply(s.Race()) }),
		"execute": function(func(args []js.Value) any {
			words, exit := make([]string, args[0].Length()), args[3]
			for i := range words {
				words[i] = args[0].Index(i).String()
			}
			if err := json.Unmarshal([]byte(args[1].String()), &text.Controls); err != nil {
				return reply(nil, err)
			}
			p := &page{write: args[2]}
			go func() {
				status := execute(attentive{ctx, p}, words, stream{"stdout", p}, stream{"stderr", p})
				exit.Invoke(map[string]any{"exit": status, "unread": p.unread, "line": p.faultyLine})
			}()
			return nil
		}),
		"interrupt": function(func([]js.Value) any { interrupt(); return nil }),
	})
	select {}
}

func reply(value any, err error) any {
	var data []byte
	if err == nil {
		data, err = json.Marshal(value)
	}
	if err != nil {
		return js.Global().Get("Error").New(err.Error())
	}
	return string(data)
}

// A page is the playground, as a command sees it.
type page struct {
	write      js.Value
	unread     bool
	faultyLine int
	listened   time.Time
}

func (p *page) send(name string, content []byte) {
	data := js.Global().Get("Uint8Array").New(len(content))
	js.CopyBytesToJS(data, content)
	p.write.Invoke(name, data)
}

// listen lets the worker take its messages, such as Stop, ten times a second. It can do so
// only while Go sleeps.
func (p *page) listen() {
	if time.Since(p.listened) > 90*time.Millisecond {
		p.listened = time.Now()
		time.Sleep(2 * time.Millisecond)
	}
}

// An attentive context listens whenever it is asked whether it has ended.
type attentive struct {
	context.Context
	page *page
}

func (a attentive) Err() error {
	a.page.listen()
	return a.Context.Err()
}

// A stream is an output of the command, which the page shows as a terminal. Its
// further methods make it the command's host.
type stream struct {
	name string
	*page
}

func (s stream) Write(p []byte) (int, error) {
	s.send(s.name, p)
	s.listen()
	return len(p), nil
}

// Columns returns the width of the line of progress.
func (*page) Columns() int { return 120 }

// Offer takes a download.
func (p *page) Offer(format string, write func(io.Writer) error) error {
	var content bytes.Buffer
	if err := write(&content); err != nil {
		return err
	}
	p.send(format, content.Bytes())
	return nil
}

// Refused takes the error with which the input could not be read.
func (p *page) Refused(err error) {
	p.unread = true
	if at, found := errors.AsType[*text.LineError](err); found {
		p.faultyLine = at.Line
	}
}

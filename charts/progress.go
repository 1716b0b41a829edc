package charts

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/ineireg/ineireg/charts/internal/gonb"
)

// Progress is a bar that updates in place: in the cell of a notebook, or else
// on standard error if that is a terminal. It is safe for concurrent use.
type Progress struct {
	label    string
	total    int
	kernel   *gonb.Kernel
	id       string    // of the notebook's output
	terminal io.Writer // nil if there is none

	mu       sync.Mutex
	done     int
	drawn    time.Time
	finished bool
}

// NewProgress shows an empty bar for total steps. Where the total is not
// known, pass zero: the count then shows alone.
func NewProgress(label string, total int) *Progress {
	p := &Progress{label: oneLine(label), total: total, kernel: gonb.Current(), id: fmt.Sprintf("%x", rand.Uint64())}
	if term.IsTerminal(int(os.Stderr.Fd())) {
		p.terminal = os.Stderr
	}
	if p.kernel != nil {
		awaitPrinted()
	}
	p.draw()
	return p
}

// Set records how many steps are done. It redraws at most ten times a second,
// so a loop may call it at every step. Reaching the total calls [Progress.Done].
func (p *Progress) Set(done int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.finished {
		return
	}
	p.done = max(0, done)
	if p.total > 0 && done >= p.total {
		p.done = p.total
		p.finish()
	} else if time.Since(p.drawn) >= 100*time.Millisecond {
		p.draw()
	}
}

// Done draws the bar for the last time, as far as it came.
func (p *Progress) Done() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.finished {
		p.finish()
	}
}

func (p *Progress) finish() {
	p.finished = true
	p.draw()
	if p.kernel != nil {
		p.kernel.Flush()
	} else if p.terminal != nil {
		fmt.Fprintln(p.terminal)
	}
}

func (p *Progress) draw() {
	p.drawn = time.Now()
	text := fmt.Sprintf("%s %d", p.label, p.done)
	if p.total > 0 {
		const width = 30
		filled := int(width * float64(p.done) / float64(p.total))
		text = fmt.Sprintf("%s %s%s %d/%d", p.label, strings.Repeat("█", filled), strings.Repeat("░", width-filled), p.done, p.total)
	}
	if p.kernel != nil {
		_ = p.kernel.Send(p.id, gonb.Bundle{"text/plain": text}) // a lost bar must not stop the run
	} else if p.terminal != nil {
		fmt.Fprint(p.terminal, "\r", text)
	}
}

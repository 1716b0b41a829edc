// Command bench measures ineireg beside other solvers and prints the tables of
// docs/reference/performance.md. From the root of the repository:
//
//	go run ./bench [--data FOLDER] [--write] [SECTION...]
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/pflag"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// bench is one run of the command.
type bench struct {
	ctx     context.Context
	data    string // may hold programs/, miplib3/, models/, networks/ and problems/
	peers   string // where the peers are installed
	scratch string
	only    string
	seed    uint64
	write   bool

	command   string // the ineireg binary
	installed bool
}

// A section measures one thing and returns it as Markdown.
type section struct {
	name string
	run  func(*bench) (string, error)
}

// Those that measure memory come first: Linux counts this process's peak into that
// of a child, so it must still be small.
var sections = []section{
	{"traffic", (*bench).traffic},
	{"large", (*bench).large},
	{"scale", (*bench).scale},
	{"smooth", (*bench).smooth},
	{"programs", (*bench).programs},
	{"linear", (*bench).linear},
	{"ranges", (*bench).ranges},
	{"nonlinear", (*bench).nonlinear},
	{"answer", (*bench).answer},
	{"iteration", (*bench).iteration},
	{"bandwidth", (*bench).bandwidth},
	{"machine", (*bench).machine},
}

// errSkipped marks a section that lacks its data.
var errSkipped = errors.New("skipped")

func main() {
	log.SetFlags(0)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	b := &bench{ctx: ctx}
	cache, _ := os.UserCacheDir()
	pflag.StringVar(&b.data, "data", cmp.Or(os.Getenv("INEIREG_DATA"), "data"), "the `folder` with programs/, miplib3/, models/, nonlinear/, networks/ and problems/; INEIREG_DATA sets the default")
	pflag.StringVar(&b.peers, "peers", filepath.Join(cache, "ineireg-bench"), "the `folder` into which the peers are installed")
	pflag.StringVar(&b.only, "only", "", "in the sections programs, linear, nonlinear, traffic and answer, take only problems whose name has this `text`")
	pflag.Uint64Var(&b.seed, "seed", 1, "the `seed` of the shuffled programs, and of the sections large and scale")
	pflag.BoolVar(&b.write, "write", false, "also put the tables and the chart into "+page)
	alone := pflag.String("alone", "", "only solve one large `problem`, and print JSON: isotonic, game, tall, flow or sparse")
	size := pflag.Int("size", 100, "with --alone, the `number` of points, strategies, nodes on a side, or variables")
	method := pflag.String("method", "auto", "with --alone, the `engine`")
	pflag.Parse()
	var err error
	if *alone != "" {
		err = printLarge(ctx, *alone, *size, b.seed, ineireg.Engine(*method))
	} else {
		err = b.run(pflag.Args())
	}
	stop()
	if err != nil {
		log.Fatal("bench: ", err)
	}
}

func (b *bench) run(names []string) (err error) {
	var known []string
	for _, s := range sections {
		known = append(known, s.name)
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return fmt.Errorf("no section %q; there are %s", name, list(known))
		}
	}
	if _, err := os.Stat(page); err != nil {
		return fmt.Errorf("run this from the root of the repository: %w", err)
	}
	if b.write && b.only != "" {
		return errors.New("--write needs whole tables, so it cannot go with --only")
	}
	if b.peers, err = filepath.Abs(b.peers); err != nil {
		return err
	}
	if b.scratch, err = os.MkdirTemp("", "ineireg-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch)
	b.command = filepath.Join(b.scratch, "ineireg.exe")
	if _, err := output(b.cmd("go", "build", "-o", b.command, "./cmd/ineireg")); err != nil {
		return err
	}
	var failures []error
	for _, s := range sections {
		if b.ctx.Err() == nil && (len(names) == 0 || slices.Contains(names, s.name)) {
			failures = append(failures, b.report(s))
		}
	}
	return errors.Join(failures...)
}

func (b *bench) report(s section) error {
	start := time.Now()
	text, err := s.run(b)
	switch {
	case errors.Is(err, errSkipped):
		log.Printf("%s: %v", s.name, err)
		return nil
	case err != nil:
		return fmt.Errorf("%s: %w", s.name, err)
	}
	log.Printf("%s took %s", s.name, time.Since(start).Round(time.Second))
	fmt.Printf("## %s\n\n%s\n", s.name, text)
	if !b.write {
		return nil
	}
	return updatePage(s.name, text)
}

func (b *bench) machine() (string, error) {
	var versions string
	if err := b.python(&versions, "versions"); err != nil {
		return "", err
	}
	processor := strings.TrimSpace(field("/proc/cpuinfo", "model name") + " " + runtime.GOARCH)
	return fmt.Sprintf("%s, %d cores, %s; %s with %s kernels.\n%s.\n",
		processor, runtime.NumCPU(), runtime.GOOS, runtime.Version(), kernel.Name(), versions), nil
}

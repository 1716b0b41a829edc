package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/ineireg/ineireg/internal/text"
	"github.com/ineireg/ineireg/internal/version"
)

// A command is one verb of the program.
type command struct {
	name string
	// files is the operands as help shows them, one word for each. With "..."
	// in it, the command takes one or more, and its action checks the rest.
	files   string
	summary string
	// declare adds the command's flags, and returns what to do once they are parsed.
	declare func(*pflag.FlagSet) action
}

// An action carries out a command on as many files as it names. Ctrl-C ends
// the context.
type action func(ctx context.Context, c *console, files []string) error

// errUnfinished is what an action returns, alone or wrapped, when it has
// printed a result that falls short. Any other error is bad input.
var errUnfinished = errors.New("unfinished")

const (
	exitDone       = 0
	exitUnfinished = 1
	exitBadInput   = 2
)

// execute runs a command line and returns its exit status.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	if len(args) == 0 {
		printCommands(stderr)
		return exitBadInput
	}
	c := newConsole(stdout, stderr)
	c.inputs = text.RecordInputs()
	defer c.inputs.Stop()
	err := dispatch(ctx, c, args[0], args[1:])
	c.clearProgress()
	if c.err != nil {
		err = fmt.Errorf("writing the result: %w", c.err)
	}
	if err == nil {
		return exitDone
	}
	if err != errUnfinished { //nolint:errorlint // alone, it has nothing to say
		fmt.Fprintln(stderr, "ineireg:", text.PrintableLines(strings.TrimPrefix(err.Error(), "ineireg: ")))
	}
	if errors.Is(err, errUnfinished) || errors.Is(err, context.Canceled) {
		return exitUnfinished
	}
	return exitBadInput
}

func dispatch(ctx context.Context, c *console, name string, args []string) error {
	switch {
	case len(args) > 0 && args[0] == amplFlag:
		return solveForAMPL(ctx, c, name, args[1:])
	case name == "--version":
		fmt.Fprintln(c, version.String())
		return nil
	case name == "-v":
		fmt.Fprintln(c, version.Dotted())
		return nil
	}
	if name == "help" || name == "--help" || name == "-h" {
		if len(args) == 0 || args[0] == name {
			printCommands(c)
			return nil
		}
		name, args = args[0], []string{"--help"}
	}
	i := slices.IndexFunc(commands, func(cmd command) bool { return cmd.name == name })
	if i < 0 {
		return fmt.Errorf("unknown command %q; \"ineireg help\" lists the commands", name)
	}
	cmd := commands[i]

	flags := pflag.NewFlagSet(name, pflag.ContinueOnError)
	flags.SortFlags = false
	flags.SetOutput(io.Discard)
	act := cmd.declare(flags)
	switch err := flags.Parse(args); {
	case errors.Is(err, pflag.ErrHelp):
		c.printf("Usage: %s\n\n%s.\n\nFlags:\n%s", cmd.usage(), cmd.summary, flags.FlagUsagesWrapped(100))
		return nil
	case err != nil:
		return flagError(err, name)
	}
	if err := cmd.checkOperands(flags.NArg()); err != nil {
		return fmt.Errorf("%w\nUsage: %s", err, cmd.usage())
	}
	return act(ctx, c, flags.Args())
}

// flagError says what is wrong with a flag or, in the playground, with its control.
func flagError(err error, command string) error {
	if bad, ok := errors.AsType[*pflag.InvalidValueError](err); ok && text.Controls[bad.GetFlag().Name] != "" {
		return fmt.Errorf("%s is %s, but %w", text.Flag(bad.GetFlag().Name), text.Quote(bad.GetValue()), bad.Unwrap())
	}
	return fmt.Errorf("%w; \"ineireg help %s\" lists the flags", err, command)
}

func (cmd command) takesMany() bool { return strings.Contains(cmd.files, "...") }

func (cmd command) checkOperands(got int) error {
	switch want := len(strings.Fields(cmd.files)); {
	case cmd.takesMany() && got == 0:
		return fmt.Errorf("%s takes at least 1 file, but got 0", cmd.name)
	case !cmd.takesMany() && got != want:
		return fmt.Errorf("%s takes %s, but got %d", cmd.name, text.Counted(want, "file"), got)
	}
	return nil
}

func (cmd command) usage() string {
	return strings.Join(strings.Fields("ineireg "+cmd.name+" "+cmd.files+" [flags]"), " ")
}

func printCommands(w io.Writer) {
	fmt.Fprint(w, "Of the many equilibria of a problem, ineireg finds the best one.\n\nCommands:\n")
	for _, cmd := range commands {
		fmt.Fprintf(w, "  %s\n      %s\n", strings.TrimSpace(cmd.name+" "+cmd.files), cmd.summary)
	}
	fmt.Fprint(w, `
"ineireg help COMMAND" lists its flags, which may come before or after the files.
"ineireg --version" prints the version.
"ineireg STUB -AMPL [flag=value...]" is solve as AMPL and Pyomo call it, and writes STUB.sol.
Exit status: 0 done or converged, 1 not converged, 2 bad input.
`)
}

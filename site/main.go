// Site writes the project's web site as a folder of static files: a landing
// page, the notebooks, the manual, and a playground that runs the library as
// WebAssembly.
//
// Usage, in a checkout:
//
//	go run ./site [--out DIR] [--serve] [--port N]
//
// The exit status is 1 if the site cannot be built, or has a broken link or
// formula. docs/guide/site.md has more.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/pflag"
)

func main() {
	if err := run(context.Background(), os.Args[1:], os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "site:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, stdout io.Writer) error {
	flags := pflag.NewFlagSet("go run ./site", pflag.ContinueOnError)
	out := flags.String("out", "public", "write the site into `DIR`")
	serve := flags.Bool("serve", false, "then serve it on 127.0.0.1, until Ctrl-C")
	port := flags.Uint16("port", 8080, "the port `N` to serve on; 0 takes a free one")
	switch err := flags.Parse(args); {
	case errors.Is(err, pflag.ErrHelp):
		return nil
	case err != nil:
		return err
	case flags.NArg() > 0:
		return fmt.Errorf("%q is not a flag; name the folder with --out", flags.Arg(0))
	}
	if err := checkFolder(*out); err != nil {
		return err
	}
	root, err := checkout()
	if err != nil {
		return err
	}
	s, err := build(root)
	if err != nil {
		return err
	}
	if err := s.addProgram(); err != nil {
		return err
	}
	if err := s.write(*out); err != nil {
		return err
	}
	fmt.Fprintf(stdout, "Wrote %d files into %s.\n", len(s.files), *out)
	faults := errors.Join(s.check()...)
	if !*serve && !flags.Changed("port") {
		return faults
	}
	if faults != nil {
		fmt.Fprintln(stdout, faults)
	}
	return serveFolder(ctx, *out, *port, stdout)
}

// checkout returns the root of the module around the working directory.
func checkout() (string, error) {
	root, err := goCommand("", nil, "list", "-m", "-f", "{{.Dir}}", "github.com/ineireg/ineireg")
	if err != nil {
		return "", fmt.Errorf("run this in a checkout of ineireg: %w", err)
	}
	return root, nil
}

// goCommand runs go in a folder, with further variables, and returns its output.
func goCommand(dir string, env []string, args ...string) (string, error) {
	var stderr strings.Builder
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Env, cmd.Stderr = dir, append(os.Environ(), env...), &stderr
	output, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w\n%s", args[0], err, &stderr)
	}
	return filepath.Clean(strings.TrimSpace(string(output))), nil
}

func serveFolder(ctx context.Context, folder string, port uint16, stdout io.Writer) error {
	listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port))
	if err != nil {
		return fmt.Errorf("%w; choose another with --port", err)
	}
	fmt.Fprintf(stdout, "Open http://%s/ in a browser. Ctrl-C stops the server.\n", listener.Addr())
	server := http.Server{Handler: http.FileServer(http.Dir(folder)), ReadHeaderTimeout: 10 * time.Second}
	context.AfterFunc(ctx, func() { server.Close() })
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

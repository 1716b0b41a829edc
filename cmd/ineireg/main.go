//go:build !js

// Ineireg solves bilevel variational inequalities from files: of the many
// equilibria of a problem, it finds the best one.
//
// Usage:
//
//	ineireg COMMAND [flags] [files]
//	ineireg --version
//
// "ineireg help" lists the commands, and "ineireg help COMMAND" the flags of
// one. The exit status is 0 when done or converged, 1 when not converged (the
// best result is still printed), and 2 for bad input.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

// commands is in the order of the help text.
var commands = []command{
	{"solve", "PROBLEM.json|MODEL.mps|MODEL.qps|MODEL.lp|MODEL.nl", "Find the selected equilibrium to a tolerance, with nothing to tune", solveCommand},
	{"run", "PROBLEM.json", "Run the paper's Algorithm 1 with the parameters given", runCommand},
	{"game", "TABLE|GAME.nfg|GAME.efg", "Select an equilibrium of a zero-sum game", gameCommand},
	{"traffic", "NET.tntp TRIPS.tntp... | GMNS-FOLDER", "Find the equilibrium of a road network, and select its route flows", trafficCommand},
	{"compare", "PROBLEM.json|NAME...", "Compare published methods on problem files, or on test problems by name", compareCommand},
	{"paper", "", "Recreate the paper's experiments as a report", paperCommand},
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)   // a second Ctrl-C ends the process at once
	signal.Ignore(syscall.SIGPIPE) // files are still written after the output is closed
	os.Exit(execute(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

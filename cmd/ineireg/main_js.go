package main

import "github.com/ineireg/ineireg/internal/playground"

// commands are those that the site's playground runs. The linker drops the
// others, which keeps its download small.
var commands = []command{
	{"solve", "PROBLEM", "Find the selected equilibrium", solveCommand},
	{"game", "GAME", "Select an equilibrium of a zero-sum game", gameCommand},
}

func main() { playground.Serve(execute) }

// Package interior is the engine of Solve for affine and smooth operators on sets that state
// their constraints.
//
// The solutions of a monotone affine problem form a polyhedron again. So the engine
// solves one level, writes down the face of its solutions, and solves the next
// level there. It never joins two levels by "objective ≤ optimum", which would
// leave no interior.
//
//	engine.go      the levels in turn (chain.go), and the status
//	equilibria.go  the solutions of the first level, to select from and to range over (ranges.go)
//	face.go        the solutions of a level as a polyhedron
//	program.go     one level on one polyhedron, which search.go solves by
//	presolve.go      taking out fixed variables and needless rows,
//	standard.go      adding slacks, and scaling (scale.go, blocks.go),
//	mehrotra.go      interior-point steps (start.go, kkt.go, krylov.go),
//	polish.go        and an exact solve on the bounds that hold (activeset.go)
//	diagnose.go    why there is no solution: rows in conflict, or a ray
//	probe.go       whether the solution is unique
//	sizes.go       small variables beside a large total
//	estimate.go    how far rounding moves the answer (sensitivity.go, angles.go)
//	advice.go      what to rescale after a stall
//	nonlinear.go   a smooth program and its tangents, with its steps (damped.go), its polish
//	               (steep.go), its levels (smooth.go) and its faces from differences (noisy.go)
//	thresholds.go  the numbers that were chosen, with their reasons
//
// Package certificate checks the answer on the problem as given, and Converged
// rests on that check.
package interior

// Package path solves a bilevel variational inequality for any monotone F and H
// and any convex X, from function values alone if need be.
//
// For η > 0 the operator F + ηH has a solution x(η) on X, which tends to the
// answer as η → 0. The engine solves one stage after another down that curve,
// extrapolates the stages to η = 0, and audits the result at the level of rounding.
// Package certificate has the last word.
//
// search.go has the main loop. Its parts are:
//
//	oracle       evaluates F and H, counts, and enforces the budget and the context
//	slopes       the sizes of F and H, which make the search independent of units
//	scaled       the variables in which the rows of F + ηH are of like size
//	noise        the rounding error in F + ηH
//	stageSolver  solves one stage, by extragradient or Newton steps
//	curve        extrapolates the stages
//	proximal     lends a modulus to an H that has none
//	auditor      tests the extrapolated answer
//
// thresholds.go has every tuned number, with its reason.
package path

import (
	"context"

	"github.com/ineireg/ineireg/internal/problem"
)

// Settings adjusts Solve. The first two fields must be positive.
type Settings struct {
	Tolerance      float64 // the wanted ‖x − x*‖/max(1, ‖x*‖)
	MaxEvaluations int     // of F
	// MaxFactorizations, unless it is 0, ends the search before a Newton step beyond that many.
	MaxFactorizations int
	// WarmEta and WarmTrail are the Eta and Trail of an earlier Result, or zero.
	WarmEta   float64
	WarmTrail *Trail
	// Progress, if set, sees the best answer so far. It is lent X.
	Progress func(evaluations int, eta float64, x []float64, errorEstimate float64)
}

// Result is what Solve found.
type Result struct {
	Status        problem.Status
	Message       string
	X             []float64 // the best point found
	Value         []float64 // F(X)
	Ray           []float64 // from X, under Diverged
	ErrorEstimate float64   // of ‖X − x*‖/max(1, ‖x*‖)
	Residual      float64   // ‖X − P_X(X − F(X))‖
	Eta           float64   // of the last stage
	Work          problem.Work
	Trail         *Trail
}

// Solve searches from x, which must lie in X, and which it may overwrite. H must be
// pointwise. Converged and Diverged are proposals, which the checker has yet to confirm.
func Solve(ctx context.Context, p *problem.Problem, x []float64, settings Settings) Result {
	s := newSearch(ctx, p, x, settings)
	return s.result(s.run())
}

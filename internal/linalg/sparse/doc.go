// Package sparse builds, orders and factorises sparse matrices.
//
// [Analyze] looks at the pattern alone. It chooses an order of elimination
// (order.go), and counts the factor's entries on the elimination tree (tree.go).
// The first [Factor.Refactor] groups the columns (blocks.go) and plans every step
// (layout.go). Later ones only follow that plan (refactor.go).
//
// Nothing is pivoted, so the matrix must have a factor in every symmetric order.
// A quasi-definite matrix does. docs/internals/factorisation.md explains the method.
package sparse

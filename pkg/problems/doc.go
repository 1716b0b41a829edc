// Package problems holds the three examples of the paper's Section 5, and
// reads problems from files. [Load] takes JSON, MPS, QPS, LP and .nl, and [File.Ask]
// answers questions about them. Package modelfile gives a model that you can add to.
//
// [Example1], [Example2] and [Example3] each give an [Experiment]: a problem,
// a start and the paper's [Parameters]. [Parameters.Runs] makes the six
// methods that the figures compare, and serves any other problem as well.
// [Experiment.Measure] records the curves D_k and φ(ȳ_k).
//
// Packages game and traffic select among the equilibria of zero-sum games and of
// road networks. Package suite draws the literature's test problems.
package problems

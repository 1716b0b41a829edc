// Package baseline holds the rivals of Algorithm 1: other published methods for
// bilevel variational inequalities.
//
// Each is a struct of parameters whose Steps method works as that of
// [ineireg.Method] does. G stands for F + ηH, P projects onto X, and k counts
// from 0. A state has K, X, Previous and Mean, and the other fields where the
// method has such a quantity.
//
// A [Family] is a method with its parameters left open, which package compare
// searches. To add a method, write its step as a [Rule] and describe it in a
// Family.
//
// The steps were checked against published programs, and not against the text
// of the papers. docs/reference/rivals.md says what that leaves unchecked.
package baseline

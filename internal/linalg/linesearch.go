package linalg

import "math"

// The thresholds of [LineSearch].
const (
	flatSlope     = 0.25 // of the slope at 0; a step with less is near enough to the minimum
	bracketMargin = 0.2  // of the bracket, kept from either end, so that it shrinks steadily
	maxTrials     = 40   // enough to shorten the step by 28 orders of magnitude
)

// LineSearch returns a step in [0, longest] near the minimum of a convex function
// of one variable, given its derivative at 0 and anywhere. It tries 1 first.
// Unless it returns 0, its last call of derivative is at the result.
func LineSearch(atZero, longest float64, derivative func(t float64) float64) float64 {
	if !(atZero < 0) {
		return 0
	}
	low, atLow, high, atHigh := 0.0, atZero, math.Inf(1), 0.0
	t := min(1, longest)
	for range maxTrials {
		switch at := derivative(t); {
		case math.Abs(at) <= -flatSlope*atZero, at < 0 && t == longest:
			return t
		case at < 0:
			low, atLow = t, at
		default:
			high, atHigh = t, at
		}
		if math.IsInf(high, 1) {
			t = min(2*t, longest)
		} else if secant := atLow / (atLow - atHigh); secant > bracketMargin {
			t = low + min(secant, 1-bracketMargin)*(high-low)
		} else {
			t = low + bracketMargin*(high-low)
		}
	}
	return 0
}

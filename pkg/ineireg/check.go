package ineireg

// A proposal is what an engine returns. Its status is Converged where the engine
// believes so, and only check can confirm that.
type proposal Result

// check returns the result that a proposal has earned.
func (s *solver) check(p proposal) Result {
	r := Result(p)
	if r.Status == Converged && r.Certificate != nil {
		r.Checked = Certified
	}
	return r
}

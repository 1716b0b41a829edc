package problem

// Status says how a solve ended.
type Status string

// The statuses. Package ineireg documents them.
const (
	Converged   Status = "converged"
	Limit       Status = "limit"
	Stalled     Status = "stalled"
	Diverged    Status = "diverged"
	NotMonotone Status = "not-monotone"
	NotFinite   Status = "not-finite"
	Cancelled   Status = "cancelled"
	// Declined says that an engine did not start, since the problem does not suit it.
	// Users never see it.
	Declined Status = "declined"
)

// Work counts what a solve did. The fields are those of ineireg.Work.
type Work struct {
	F, H, Projections, Jacobians, JacobianProducts, Factorizations, Iterations int
}

// Plus returns the work of both.
func (w Work) Plus(v Work) Work {
	return Work{
		F: w.F + v.F, H: w.H + v.H, Projections: w.Projections + v.Projections,
		Jacobians: w.Jacobians + v.Jacobians, JacobianProducts: w.JacobianProducts + v.JacobianProducts,
		Factorizations: w.Factorizations + v.Factorizations, Iterations: w.Iterations + v.Iterations,
	}
}

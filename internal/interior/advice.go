package interior

import (
	"fmt"
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// advice returns a sentence for a stall, which names the variables or rows that most likely
// caused it. The best point x and the first level's multipliers y may be nil.
func advice(p *problem.Form, x, y []float64) string {
	names := func(weights []float64) string { return problem.ListOf(problem.Leading(weights), p.X.Name) }
	if far := farLimits(p.X); largest(far) > negligibleSpan {
		return fmt.Sprintf("Drop the limits on %s if they stand for none, or rescale them", names(far))
	}
	if spans := entrySpans(p); largest(spans) > limitSpan {
		return fmt.Sprintf("Rescale %s, where the entries are up to %.0e apart", names(spans), largest(spans))
	}
	if terms := leadingTerms(p, x, y); largest(terms) > 0 {
		return fmt.Sprintf("Rescale %s, where the terms are largest, or remove rows or columns that nearly repeat", names(terms))
	}
	return "Rescale the variables, or remove rows or columns that nearly repeat"
}

// farLimits returns, for each variable and row, its largest finite limit over the least of all
// that is at least 1.
func farLimits(set problem.Polyhedron) []float64 {
	far, least := make([]float64, len(set.Lower)), infinity
	for k := range far {
		for _, limit := range []float64{set.Lower[k], set.Upper[k]} {
			if limit != 0 && kernel.Finite(limit) {
				far[k], least = max(far[k], math.Abs(limit)), min(least, max(1, math.Abs(limit)))
			}
		}
	}
	for k := range far {
		far[k] /= least
	}
	return far
}

// entrySpans returns, for each variable and row, the ratio of its largest entry in A to its least.
// For a variable it may also be that of the largest entry of F's matrix to the largest in its row.
func entrySpans(p *problem.Form) []float64 {
	var spans []float64
	for _, m := range []*kernel.CSR{sparse.Transpose(p.X.A), p.X.A} {
		for i := range m.Rows() {
			_, value := m.Row(i)
			least := infinity
			for _, v := range value {
				least = min(least, math.Abs(v))
			}
			spans = append(spans, largest(value)/least)
		}
	}
	m := p.Levels[0].M
	top := largest(m.Value)
	for j := range m.Rows() {
		if _, value := m.Row(j); len(value) > 0 {
			spans[j] = max(spans[j], top/largest(value))
		}
	}
	return spans
}

// leadingTerms returns the size of each variable's terms in ⟨Mx, x⟩, and of each row's in ⟨y, Ax⟩.
func leadingTerms(p *problem.Form, x, y []float64) []float64 {
	n, rows := p.X.A.Cols, p.X.A.Rows()
	if len(x) != n {
		return nil
	}
	if len(y) != rows {
		y = slices.Repeat([]float64{1}, rows)
	}
	sum, terms := make([]float64, n+rows), make([]float64, n+rows)
	sparse.AddProduct(sum, terms, p.Levels[0].M, x)
	sparse.AddProduct(sum[n:], terms[n:], p.X.A, x)
	for k, weight := range slices.Concat(x, y) {
		terms[k] *= math.Abs(weight)
	}
	return terms
}

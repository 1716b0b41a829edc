package ineireg

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ineireg/ineireg/internal/certificate"
)

// A Certificate proves that a point is the selected equilibrium of an affine or
// smooth problem. It holds the multipliers of every level, and can be
// stored as JSON. [Verify] checks it, and docs/internals/interior.md has the conditions.
type Certificate struct {
	// Levels has one entry for F and one for each selection. A selection that is not
	// affine or ℓ₁ has two, of which the first shows the variables that must stay at a bound.
	Levels []CertificateLevel
	// Centre is a second equilibrium, and CentreRows are its multipliers. They are
	// nil if F's matrix is symmetric.
	Centre, CentreRows []float64
	// Sums has the values of the long sums in a model's formulas, which count as further
	// variables. Each has a row, after those of X and of its curves.
	Sums []float64 `json:",omitempty"`
}

// A CertificateLevel holds the multipliers of one level. Those of the bounds follow
// from them.
type CertificateLevel struct {
	// Rows has a multiplier for each linear row of X, as in [Multipliers], and then for each curve.
	Rows []float64
	// Residuals is Ax − b for a least-squares level.
	Residuals []float64
	// All solutions of an earlier level agree in (M + Mᵀ)x, or for least squares in
	// Ax. These are the multipliers of those equations, for each earlier level.
	MatrixTies, SquaresTies [][]float64
	// Direction is the multiplier of F's own conditions, if its matrix is not
	// symmetric.
	Direction []float64
}

// Verify returns nil if c proves that x solves p, and otherwise the condition that
// fails. It is separate from the solver, and reads p as it is given. F and H
// must be monotone, which it does not check.
//
// Each condition must hold to 1e-10 of the size of its own terms, and to 1e-6 of the
// operator's largest entry. So x is the exact answer to a problem whose numbers differ
// from p's in about their tenth digit. It says nothing of how far that moves the answer.
func Verify(p Problem, x []float64, c *Certificate) error {
	n, err := p.dimension(x, "x")
	if err != nil {
		return err
	}
	if c == nil {
		return errors.New("ineireg: the certificate is nil. Only the interior engine writes one")
	}
	compiled, err := p.compile(context.Background(), n, nil)
	if err != nil {
		return err
	}
	if err := compiled.Formless(); err != nil {
		return fmt.Errorf("ineireg: the problem can have no certificate, since %w", err)
	}
	if !compiled.Certifiable() {
		return errors.New("ineireg: the problem can have no certificate, since an operator has no Jacobian")
	}
	form, err := compiled.Form(len(c.Sums) > 0)
	if err != nil {
		return fmt.Errorf("ineireg: %w", err)
	}
	proof := &certificate.Certificate{Centre: c.Centre, CentreRows: c.CentreRows}
	for _, level := range c.Levels {
		proof.Steps = append(proof.Steps, certificate.Step(level))
	}
	if err := certificate.Check(form, slices.Concat(x, c.Sums), proof); err != nil {
		return fmt.Errorf("ineireg: the certificate does not hold: %w", err)
	}
	return nil
}

func publish(proof *certificate.Certificate, sums []float64) *Certificate {
	c := &Certificate{Centre: proof.Centre, CentreRows: proof.CentreRows, Sums: append([]float64(nil), sums...)}
	for _, step := range proof.Steps {
		c.Levels = append(c.Levels, CertificateLevel(step))
	}
	return c
}

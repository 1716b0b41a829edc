package interior

import (
	"context"

	"github.com/ineireg/ineireg/internal/kernel"
)

// krylov refines solutions of a kkt system by generalised conjugate residuals
// (Eisenstat, Elman and Schultz 1983), with the shifted factor as preconditioner.
// Plain refinement crawls along the few directions in which the shifts matter,
// and this removes about one of those with each step.
type krylov struct {
	system *kkt
	// weight is 1 over the error that each equation may keep, or 0 to ignore it.
	weight []float64
	// The largest weighted residuals that the last refinement started from, in the
	// equations of the variables and in those of the rows.
	variablesMiss, rowsMiss float64

	directions, images      [][]float64 // the weighted images are orthonormal
	lengths, residual, work []float64
}

func newKrylov(system *kkt) *krylov {
	size := system.s.size()
	return &krylov{system: system, weight: make([]float64, size), residual: make([]float64, size), work: make([]float64, size)}
}

// refine improves v toward a solution for the diagonal d and the right side b, by
// at most the given number of steps, and returns how many it took.
func (g *krylov) refine(ctx context.Context, v, d, b []float64, steps int) int {
	r := g.residual
	g.system.multiply(r, d, v)
	for k, w := range g.weight {
		r[k] = w * (b[k] - r[k])
	}
	n := g.system.s.n
	g.variablesMiss, g.rowsMiss = largest(r[:n]), largest(r[n:])
	norm, taken := kernel.Norm(r), 0
	g.lengths = g.lengths[:0]
	for step := 0; step < steps && largest(r) > 1 && step-taken < krylovPatience && ctx.Err() == nil; step++ {
		if step == len(g.directions) {
			g.directions, g.images = append(g.directions, make([]float64, len(v))), append(g.images, make([]float64, len(v)))
		}
		if !g.extend(g.directions[step], g.images[step], d, step) {
			break
		}
		g.lengths = append(g.lengths, kernel.Dot(r, g.images[step]))
		kernel.AddScaledTo(r, r, -g.lengths[step], g.images[step])
		// Steps that gain little are kept only if a later one pays for them. On
		// equations that cannot hold, they run far along the null space.
		if after := kernel.Norm(r); after < krylovProgress*norm || largest(r) <= 1 {
			for norm = after; taken <= step; taken++ {
				kernel.AddScaledTo(v, v, g.lengths[taken], g.directions[taken])
			}
		}
	}
	return len(g.lengths)
}

// extend finds the next direction and its image, and reports whether it is new.
func (g *krylov) extend(direction, image, d []float64, known int) bool {
	for k, w := range g.weight {
		if g.work[k] = 0; w > 0 {
			g.work[k] = g.residual[k] / w
		}
	}
	g.system.precondition(direction, g.work)
	g.system.multiply(image, d, direction)
	for k, w := range g.weight {
		image[k] *= w
	}
	whole := kernel.Norm(image)
	for k, other := range g.images[:known] {
		overlap := kernel.Dot(image, other)
		kernel.AddScaledTo(image, image, -overlap, other)
		kernel.AddScaledTo(direction, direction, -overlap, g.directions[k])
	}
	rest := kernel.Norm(image)
	if !(rest > krylovBreakdown*whole) || !kernel.Finite(rest) {
		return false
	}
	for k := range image {
		image[k] /= rest
		direction[k] /= rest
	}
	return true
}

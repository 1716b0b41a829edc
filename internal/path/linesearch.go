package path

import "github.com/ineireg/ineireg/internal/kernel"

// search moves along the direction, leaving the old iterate in trial. It
// backtracks until the residual falls, but never stops short of the edge of
// the current face, where the same step would only be repeated. It returns the
// length, and whether it stopped for crossing that edge.
func (t *newton) search(st *stage, bisections int) (length float64, crossed bool, err error) {
	for length = 1.0; ; length /= backtrack {
		crossed = length < 1 && t.sameFace(length) && !t.sameFace(backtrack*length)
		if crossed {
			length = t.pastEdge(length, backtrack*length, bisections)
		}
		kernel.AddScaledTo(t.trial.z, t.at.z, length, t.system.direction)
		err := t.evaluateAt(st, &t.trial)
		last := crossed || length < shortestLength
		if err != nil && (last || !undefined(err)) {
			return length, false, err
		}
		fell := t.trial.residual < max(t.at.residual, newtonFloor*t.noise.level())
		if err == nil && (last || fell || length == 1 && t.curvatureExplains()) {
			t.at, t.trial = t.trial, t.at
			return length, crossed, nil
		}
	}
}

// curvatureExplains reports whether curvature explains the residual after a short
// full step. Refusing such steps would make the method crawl on a ball.
func (t *newton) curvatureExplains() bool {
	move, size := kernel.Norm(t.system.dx), kernel.Norm(t.at.x)
	return (t.system.curved || !t.space.F.IsAffine()) && move < shortMove*size && t.step*t.trial.residual*size < move*move
}

// sameFace reports whether the projection is linear over a step of the length.
func (t *newton) sameFace(length float64) bool {
	kernel.AddScaledTo(t.trial.z, t.at.z, length, t.system.direction)
	t.space.set.Project(t.trial.x, t.trial.z)
	kernel.AddScaledTo(t.straight, t.at.x, length, t.system.dx)
	return kernel.Distance(t.straight, t.trial.x) <= projectionRounding*kernel.Norm(t.trial.z)
}

// pastEdge bisects for a length just beyond the edge of the face.
func (t *newton) pastEdge(inside, outside float64, bisections int) float64 {
	for range bisections {
		if middle := (inside + outside) / 2; t.sameFace(middle) {
			inside = middle
		} else {
			outside = middle
		}
	}
	return outside
}

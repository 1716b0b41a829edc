package problems

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/set"
)

// setTypes is a function because a product refers back to it.
func setTypes() map[string]partType[ineireg.Set] {
	plain := func(s ineireg.Set) partType[ineireg.Set] {
		return partType[ineireg.Set]{read: func(*reader) (ineireg.Set, error) { return s, nil }}
	}
	return map[string]partType[ineireg.Set]{
		"reals":             plain(set.Reals{}),
		"orthant":           plain(set.Orthant{}),
		"second-order-cone": plain(set.SecondOrderCone{}),
		"box":               {"lower upper", readBox},
		"polyhedron":        {"A b Aeq beq lower upper", readPolyhedron},
		"product":           {"sets", readProduct},
		"ball": {"radius center", func(r *reader) (ineireg.Set, error) {
			return set.NewBall(r.point("center", optional), r.number("radius", required, 0))
		}},
		"l1-ball": {"radius center", func(r *reader) (ineireg.Set, error) {
			return set.NewL1Ball(r.point("center", optional), r.number("radius", required, 0))
		}},
		"ellipsoid": {"matrix center radius", func(r *reader) (ineireg.Set, error) {
			m, _ := r.square("matrix")
			center, radius := r.point("center", optional), r.number("radius", optional, 1)
			if r.err != nil {
				return nil, r.err
			}
			return set.NewEllipsoid(center, m, radius)
		}},
		"simplex": {"total", func(r *reader) (ineireg.Set, error) {
			return set.NewSimplex(r.number("total", optional, 1))
		}},
		"half-space": {"a b", func(r *reader) (ineireg.Set, error) {
			return set.NewHalfSpace(r.point("a", required), r.number("b", required, 0))
		}},
		"affine": {"A b", func(r *reader) (ineireg.Set, error) {
			a, b := r.system("A", "b", required)
			if r.err != nil {
				return nil, r.err
			}
			return set.NewAffine(a, b)
		}},
	}
}

func readBox(r *reader) (ineireg.Set, error) {
	lower, upper := r.bounds("lower", math.Inf(-1)), r.bounds("upper", math.Inf(1))
	if lower == nil && upper == nil {
		return set.Reals{}, nil
	}
	return set.NewBox(lower, upper)
}

func readPolyhedron(r *reader) (ineireg.Set, error) {
	// A program that has no rows of one kind writes two empty lists.
	given := func(key string) bool {
		v, ok := r.get(key)
		return ok && !(v.is('[') && skipSpace(v.content, v.start+1) == v.end-1)
	}
	rows := func(matrixKey, vectorKey string) (mat.Matrix, []float64) {
		if !given(matrixKey) && !given(vectorKey) {
			return nil, nil
		}
		return r.system(matrixKey, vectorKey, required)
	}
	var c set.Constraints
	c.A, c.B = rows("A", "b")
	c.Aeq, c.Beq = rows("Aeq", "beq")
	r.noteHuge(c.B...)
	if c.A == nil && c.Aeq == nil {
		return readBox(r)
	}
	c.Lower, c.Upper = r.bounds("lower", math.Inf(-1)), r.bounds("upper", math.Inf(1))
	if r.err != nil {
		return nil, r.err
	}
	return set.NewPolyhedron(c)
}

func readProduct(r *reader) (ineireg.Set, error) {
	list, ok := r.value("sets", required)
	if ok && !list.is('[') {
		r.err = list.mismatch("a list of sets")
	}
	if r.err != nil {
		return nil, r.err
	}
	var factors []set.Factor
	types, left := setTypes(), r.n
	for i, v := range list.children() {
		var f set.Factor
		if f.Dim, r.err = factorDimension(v.at(i), left, r.n); r.err == nil {
			f.Set, r.err = build(v.at(i), f.Dim, types, "dim")
		}
		if r.err != nil {
			return nil, r.err
		}
		factors, left = append(factors, f), left-f.Dim
	}
	if left > 0 {
		return nil, fmt.Errorf("the dims of its sets sum to %d, but there are %d variables", r.n-left, r.n)
	}
	return set.NewProduct(factors...)
}

// factorDimension reads the dim of a factor, for which left of n variables remain.
func factorDimension(v node, left, n int) (int, error) {
	r := &reader{}
	r.object, r.err = v.object()
	dim := r.number("dim", required, 0)
	switch at, _ := r.get("dim"); {
	case r.err != nil:
		return 0, r.err
	case dim < 1 || dim != math.Trunc(dim):
		return 0, at.mismatch("a whole number above zero")
	case dim > float64(left):
		return 0, at.errorf("the dims so far sum to %v, but there are %d variables", dim+float64(n-left), n)
	}
	return int(dim), nil
}

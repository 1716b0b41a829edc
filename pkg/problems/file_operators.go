package problems

import (
	"github.com/ineireg/ineireg/internal/matrixfile"
	"github.com/ineireg/ineireg/internal/parts"
	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
)

// operatorTypes is a function because a sum refers back to it.
func operatorTypes() map[string]partType[ineireg.Operator] {
	return map[string]partType[ineireg.Operator]{
		"affine": {"matrix offset", func(r *reader) (ineireg.Operator, error) {
			m, n := r.square("matrix")
			return operator.Affine(m, r.vector("offset", optional, n, "variable"))
		}},
		"nearest": {"point", func(r *reader) (ineireg.Operator, error) {
			return operator.Nearest(r.point("point", required))
		}},
		"constant": {"value", func(r *reader) (ineireg.Operator, error) {
			return operator.LinearCost(r.point("value", required))
		}},
		"weighted-norm": {"weights center", func(r *reader) (ineireg.Operator, error) {
			return operator.WeightedNorm(r.point("weights", required), r.point("center", optional))
		}},
		"least-squares": {"A b", func(r *reader) (ineireg.Operator, error) {
			return operator.LeastSquares(r.system("A", "b", optional))
		}},
		"l1": {"weights center", func(r *reader) (ineireg.Operator, error) {
			return operator.L1(r.pointOrNumber("weights"), r.pointOrNumber("center"))
		}},
		"entropy": {"prior", func(r *reader) (ineireg.Operator, error) {
			return operator.Entropy(r.pointOrNumber("prior"))
		}},
		"sum": {"terms", readSum},
	}
}

func readSum(r *reader) (ineireg.Operator, error) {
	list, ok := r.value("terms", required)
	if !ok {
		return nil, r.err
	}
	terms := r.operators(list, "weight")
	weights := r.weights(list)
	if r.err != nil {
		return nil, r.err
	}
	return operator.Sum(weights, terms...)
}

// weights reads that of each term of a sum.
func (r *reader) weights(list node) []float64 {
	return readList(r, list, func(v node) (float64, error) {
		term := &reader{}
		term.object, term.err = v.object()
		weight := term.number("weight", optional, 1)
		return weight, term.err
	})
}

// operators reads a list of operators, which may have the extra keys.
func (r *reader) operators(list node, extraKeys ...string) []ineireg.Operator {
	return readList(r, list, func(v node) (ineireg.Operator, error) {
		op, err := build(v, r.n, operatorTypes(), extraKeys...)
		if err == nil {
			r.n = max(r.n, parts.Dim(op))
		}
		return op, err
	})
}

// readList reads each item of a list of operators. After an error it returns nil.
func readList[T any](r *reader, list node, read func(node) (T, error)) (items []T) {
	if r.err == nil && !list.is('[') {
		r.err = list.mismatch("a list of operators")
	}
	if r.err != nil {
		return nil
	}
	for i, v := range list.children() {
		var item T
		if item, r.err = read(v.at(i)); r.err != nil {
			return nil
		}
		items = append(items, item)
	}
	if len(items) == 0 {
		r.err = list.errorf("it is empty")
	}
	return items
}

// readF reads the operator that sets the number of variables.
func (r *reader) readF(v node) (f ineireg.Operator) {
	if f, r.err = build(v, 0, operatorTypes()); r.err != nil {
		return nil
	}
	switch r.n = parts.Dim(f); {
	case !ineireg.Pointwise(f):
		r.err = v.errorf("l1 and entropy are selections, which belong in H")
	case r.n == 0 || r.n > matrixfile.MaxDimension:
		r.err = v.errorf("it must give a number of variables from 1 to %d", matrixfile.MaxDimension)
	}
	return f
}

// readH reads a selection, or a list of them.
func (r *reader) readH(v node) (h ineireg.Operator) {
	if !v.is('[') {
		h, r.err = build(v, r.n, operatorTypes())
	} else if levels := r.operators(v); r.err == nil {
		h, r.err = operator.Lexicographic(levels...)
	}
	return h
}

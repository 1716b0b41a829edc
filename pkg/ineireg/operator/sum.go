package operator

import (
	"errors"
	"fmt"
	"reflect"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/parts"
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// Sum returns the sum of the terms, each times its weight. Weights must not be
// negative, and nil weights are ones. The elastic net, for one, is a sum of
// [L1] and [LeastNorm].
//
// If every term is affine, and one states the dimension, the result is one
// [Affine] operator. Otherwise it is an [ineireg.WeightedSum].
func Sum(weights []float64, terms ...ineireg.Operator) (ineireg.Operator, error) {
	op, err := newSum(weights, terms)
	if err != nil {
		return nil, problem.Inputf("operator.Sum", "%w", err)
	}
	return op, nil
}

func newSum(weights []float64, terms []ineireg.Operator) (ineireg.Operator, error) {
	n, err := commonDimension("terms", terms)
	if err != nil {
		return nil, err
	}
	if weights != nil && len(weights) != len(terms) {
		return nil, fmt.Errorf("there are %d weights for %d terms", len(weights), len(terms))
	}
	s := &sum{n: n}
	for k, term := range terms {
		if err := s.add(entry(weights, k, 1), term); err != nil {
			return nil, fmt.Errorf("terms[%d] %w", k, err)
		}
	}
	if n > 0 && s.allAffine() {
		return s.affine()
	}
	return s, nil
}

type sum struct {
	n       int
	terms   []ineireg.Operator
	weights []float64

	mu    sync.Mutex
	value []float64 // of one term; sized by the first call
}

func (s *sum) add(weight float64, term ineireg.Operator) error {
	if weight < 0 || !kernel.Finite(weight) {
		return fmt.Errorf("has the weight %v; it must be finite and not negative", weight)
	}
	switch term := term.(type) {
	case ineireg.Lexicographic:
		return errors.New("is a list of selections, which has no sum; make a list of sums")
	case ineireg.WeightedSum:
		terms, weights := term.Terms()
		for k, inner := range terms {
			if err := s.add(weight*weights[k], inner); err != nil {
				return err
			}
		}
	default:
		if weight > 0 {
			s.terms, s.weights = append(s.terms, term), append(s.weights, weight)
		}
	}
	return nil
}

func (s *sum) allAffine() bool {
	for _, term := range s.terms {
		if m, _ := parts.Affine(term); m == nil && !parts.IsIdentity(term) {
			return false
		}
	}
	return true
}

// affine adds up the terms' matrices. The result is sparse if all of them are.
func (s *sum) affine() (ineireg.Operator, error) {
	q, sparse := make([]float64, s.n), true
	for k, term := range s.terms {
		m, offset := parts.Affine(term)
		if sparse = sparse && (m == nil || linalg.IsSparse(m)); offset != nil {
			kernel.AddScaledTo(q, q, s.weights[k], offset)
		}
	}
	if !sparse {
		m := mat.NewDense(s.n, s.n, nil)
		s.entries(func(i, j int, v float64) { m.Set(i, j, m.At(i, j)+v) })
		return newAffine(m, q)
	}
	m, err := newSparse(s.n, s.n, s.entries)
	if err != nil {
		return nil, err
	}
	return newAffine(m, q)
}

// entries lists the weighted entries of terms that are all affine.
func (s *sum) entries(add func(i, j int, v float64)) {
	for k, term := range s.terms {
		if m, _ := parts.Affine(term); m != nil {
			linalg.Walk(m, func(i, j int, v float64) { add(i, j, s.weights[k]*v) })
			continue
		}
		for i := range s.n {
			add(i, i, s.weights[k])
		}
	}
}

func (s *sum) Dim() int                               { return s.n }
func (s *sum) Terms() ([]ineireg.Operator, []float64) { return s.terms, s.weights }

func (s *sum) Fork() ineireg.Operator {
	return &sum{n: s.n, terms: forkAll(s.terms), weights: s.weights}
}

func (s *sum) Apply(dst, x []float64) {
	checkLengths(len(x), dst, x)
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.value) != len(x) {
		s.value = make([]float64, len(x))
	}
	clear(dst)
	for k, term := range s.terms {
		term.Apply(s.value, x)
		kernel.AddScaledTo(dst, dst, s.weights[k], s.value)
	}
}

// commonDimension checks a list of operators, and returns the dimension that
// they state, or 0 if none does.
func commonDimension(name string, ops []ineireg.Operator) (n int, err error) {
	if len(ops) == 0 {
		return 0, fmt.Errorf("there are no %s", name)
	}
	for k, op := range ops {
		if v := reflect.ValueOf(op); op == nil || (v.Kind() == reflect.Pointer || v.Kind() == reflect.Func) && v.IsNil() {
			return 0, fmt.Errorf("%s[%d] is nil", name, k)
		}
		dim := parts.Dim(op)
		if n > 0 && dim > 0 && dim != n {
			return 0, fmt.Errorf("%s[%d] has dimension %d, but an earlier one has %d", name, k, dim, n)
		}
		n = max(n, dim)
	}
	return n, nil
}

func forkAll(ops []ineireg.Operator) []ineireg.Operator {
	forks := make([]ineireg.Operator, len(ops))
	for k, op := range ops {
		forks[k] = parts.Fork(op)
	}
	return forks
}

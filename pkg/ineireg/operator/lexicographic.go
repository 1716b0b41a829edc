package operator

import (
	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// Lexicographic returns the selection that applies the levels in turn: each
// selects among the ties that the earlier ones leave. End with [LeastNorm] to
// leave no tie.
//
// The result is an [ineireg.Lexicographic], or the level itself if there is one.
func Lexicographic(levels ...ineireg.Operator) (ineireg.Operator, error) {
	n, err := commonDimension("levels", levels)
	if err != nil {
		return nil, problem.Inputf("operator.Lexicographic", "%w", err)
	}
	if len(levels) == 1 {
		return levels[0], nil
	}
	l := &lexicographic{n: n}
	for _, level := range levels {
		if inner, ok := level.(ineireg.Lexicographic); ok {
			l.levels = append(l.levels, inner.Levels()...)
		} else {
			l.levels = append(l.levels, level)
		}
	}
	return l, nil
}

type lexicographic struct {
	n      int
	levels []ineireg.Operator
}

func (l *lexicographic) Dim() int                   { return l.n }
func (l *lexicographic) Levels() []ineireg.Operator { return l.levels }
func (l *lexicographic) Fork() ineireg.Operator     { return &lexicographic{l.n, forkAll(l.levels)} }
func (l *lexicographic) Apply(dst, x []float64)     { l.levels[0].Apply(dst, x) }

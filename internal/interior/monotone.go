package interior

import (
	"context"
	"errors"
	"fmt"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg/sparse"
	"github.com/ineireg/ineireg/internal/problem"
)

// checkMonotone returns an error unless M is proved to be monotone. The engine declines
// a matrix that may have lost that only when its entries were rounded.
func checkMonotone(ctx context.Context, m *kernel.CSR, level int, name func(j int) string, maxFlops float64) error {
	found, err := problem.MonotoneTest{Operator: levelName(level), Name: name, MaxFlops: maxFlops}.Check(ctx, m)
	if refuted, ok := errors.AsType[*problem.NotMonotoneError](err); ok {
		return &halt{status: problem.NotMonotone, message: refuted.Error()}
	}
	switch {
	case err != nil || found.Proved:
		return err
	case found.Shortfall > 0:
		return &halt{status: problem.Declined, message: fmt.Sprintf("the matrix of %s is slightly indefinite, as if its entries had been rounded", levelName(level))}
	}
	return &halt{status: problem.Declined, message: fmt.Sprintf("the matrix of %s is too large to factorise", levelName(level))}
}

// doubled returns M + Mᵀ.
func doubled(m *kernel.CSR) *kernel.CSR { return sparse.PlusTranspose(m) }

func levelName(level int) string {
	switch level {
	case 0:
		return "F"
	case 1:
		return "H"
	}
	return fmt.Sprintf("selection %d of H", level)
}

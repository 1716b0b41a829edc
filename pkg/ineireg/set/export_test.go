package set

import (
	"testing"
	"time"

	"github.com/ineireg/ineireg/internal/projection"
)

// Sparsely returns NewPolyhedron(c) with the sparse method, however small it is.
func Sparsely(c Constraints) (*Polyhedron, error) {
	defer func() { chooseMethod = projection.Choose }()
	chooseMethod = projection.Sparse
	return NewPolyhedron(c)
}

// SetGrace changes how long a cancelled call may go on, until the test ends.
func SetGrace(t *testing.T, d time.Duration) {
	before := grace
	t.Cleanup(func() { grace = before })
	grace = d
}

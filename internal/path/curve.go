package path

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/kernel"
	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/problem"
)

// curve holds the latest points of the curve x(η) and extrapolates them.
//
// While the active constraints stay the same the curve is smooth in η, so a
// polynomial through m points reaches η = 0 with an error O(η^m). The order is
// the one whose answer moved least when the newest point arrived; after a kink
// that is a low one.
type curve struct {
	set    problem.Set
	nodes  []node // oldest first
	stages int    // how many were ever added
	order  int

	answer []float64 // the extrapolation to η = 0, in X
	change float64   // its estimated relative error
	size   float64   // max(1, ‖x(η)‖) at the newest node
	growth float64   // by what factor ‖x(η)‖ has grown without a pause

	raw, now, before []float64
}

type node struct {
	point
	eta   float64
	bound float64 // on the distance of x from x(η)
}

// add appends a node, and extrapolates anew.
func (c *curve) add(newest node) {
	x, size := newest.x, kernel.Norm(newest.x)
	if c.stages == 0 {
		linalg.Allocate(len(x), &c.answer, &c.raw, &c.now, &c.before)
	} else if size > steadyGrowth*c.size {
		c.growth = max(1, c.growth) * size / c.size
	} else {
		c.growth = 0
	}
	c.size = max(1, size)
	if len(c.nodes) > maxOrder {
		c.nodes = slices.Delete(c.nodes, 0, 1)
	}
	c.nodes = append(c.nodes, newest)
	c.stages++

	copy(c.answer, x)
	c.order, c.change = 1, math.Inf(1)
	count := len(c.nodes)
	for order := 1; order < count; order++ {
		inherited := c.extrapolate(c.now, c.nodes[count-order:], 0)
		c.extrapolate(c.before, c.nodes[count-order-1:count-1], 0)
		// The answer may be far smaller than the nodes, and errors count against it.
		unit := max(1, min(size, kernel.Norm(c.now)))
		if change := max(kernel.Distance(c.now, c.before), inherited/inheritedSlack) / unit; change < c.change {
			c.order, c.change = order, change
			c.answer, c.now = c.now, c.answer
		}
	}
}

func (c *curve) newest() node { return c.nodes[len(c.nodes)-1] }

// extent returns the norm of the newest node, or +Inf if the curve is heading
// for the origin, where errors have nothing to be relative to.
func (c *curve) extent() float64 {
	newest := kernel.Norm(c.newest().x)
	if len(c.nodes) > 1 && newest <= vanishing*kernel.Norm(c.nodes[len(c.nodes)-2].x) {
		return math.Inf(1)
	}
	return newest
}

// forget drops the nodes, which have proved to lie off the curve.
func (c *curve) forget() { c.nodes = slices.Delete(c.nodes, 0, len(c.nodes)) }

// predict stores in dst the point of the set that is expected at η. An empty
// curve leaves dst as it is.
func (c *curve) predict(dst []float64, eta float64) {
	if c.stages > 0 {
		c.extrapolate(dst, c.nodes[len(c.nodes)-c.order:], eta)
	}
}

// extrapolate stores in dst the projected value at η of the polynomial through
// the nodes, and returns how much error it can inherit from them.
func (c *curve) extrapolate(dst []float64, nodes []node, eta float64) (inherited float64) {
	// Summing differences keeps an entry exact where all nodes agree on it.
	newest := nodes[len(nodes)-1].x
	copy(c.raw, newest)
	for i, a := range nodes {
		weight := lagrange(nodes, i, eta)
		kernel.AddScaledTo(dst, a.x, -1, newest)
		kernel.AddScaledTo(c.raw, c.raw, weight, dst)
		inherited += math.Abs(weight) * a.bound
	}
	c.set.Project(dst, c.raw)
	return inherited
}

// lagrange returns the weight of node i in the polynomial's value at η.
func lagrange(nodes []node, i int, eta float64) float64 {
	weight := 1.0
	for j, other := range nodes {
		if j != i {
			weight *= (eta - other.eta) / (nodes[i].eta - other.eta)
		}
	}
	return weight
}

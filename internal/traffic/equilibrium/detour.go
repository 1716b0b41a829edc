package equilibrium

import (
	"math"
	"slices"

	"github.com/ineireg/ineireg/internal/linalg"
	"github.com/ineireg/ineireg/internal/traffic/network"
)

// A detour is two paths between the same nodes, each listed from its last link.
// Moving flow from one to the other keeps it feasible.
type detour struct {
	from, to []int32
	// offset is the base cost of from minus that of to. It is kept apart from the
	// delays, so that on an empty network a delay of 1e-20 still decides between
	// two paths of equal base cost.
	offset linalg.Sum
}

func (d *detour) setOffset(base []float64) {
	offset, size := d.difference(linalg.Sum{}, base)
	if math.Abs(offset.Value()) <= Roundoff*size { // 0.1 + 0.2 against 0.3
		offset = linalg.Sum{}
	}
	d.offset = offset
}

// difference adds to start the values on d.from, less those on d.to. It also
// returns the sum of all those values.
func (d *detour) difference(start linalg.Sum, values []float64) (sum linalg.Sum, size float64) {
	from, fromError := sumWithError(values, d.from)
	to, toError := sumWithError(values, d.to)
	start.Add(from)
	start.Add(-to)
	start.Add(fromError - toError)
	return start, from + to
}

// sumWithError is network.SumAt with what rounding took from it.
func sumWithError(values []float64, links []int32) (sum, lost float64) {
	for _, a := range links {
		var e float64
		sum, e = linalg.TwoSum(sum, values[a])
		lost += e
	}
	return sum, lost
}

// exactSaving is the saving without the rounding of its sums. Where detours add
// up to no change, so must their savings, or Newton's method would chase the
// difference.
func (d *detour) exactSaving(delay []float64) float64 {
	sum, _ := d.difference(d.offset, delay)
	return sum.Value()
}

// move takes x from the flows on d.from, and adds it to those on d.to.
func (d *detour) move(flows []float64, x float64) {
	network.AddAt(flows, d.from, -x)
	network.AddAt(flows, d.to, x)
}

// saving returns what a trip saves by taking d.to in place of d.from, and the
// size of the terms, which sets the rounding error.
func (d *detour) saving(delay []float64) (saving, size float64) {
	from, to := network.SumAt(delay, d.from), network.SumAt(delay, d.to)
	offset := d.offset.Value()
	return offset + (from - to), math.Abs(offset) + from + to
}

func (d *detour) equal(other *detour) bool {
	return d.offset.Value() == other.offset.Value() && slices.Equal(d.from, other.from) && slices.Equal(d.to, other.to)
}

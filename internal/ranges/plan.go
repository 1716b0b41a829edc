package ranges

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/problem"
	"github.com/ineireg/ineireg/internal/simplex"
)

// A group is some forms that move together. Its first member leads it.
type group []member

// A member is a form that changes by rate times the change of its group's leader.
type member struct {
	form int
	rate float64
}

// plan settles the forms that are constant, and groups the others. It also returns a checked
// equilibrium, or nil.
//
// Random directions of the face suggest what is constant: some forms, some variables, and
// each member less its rate times its leader. One check proves them all. For if a random
// combination of them is constant, then so is each, with probability 1.
func (s *survey) plan(ctx context.Context, solver *simplex.Solver) ([]group, []float64) {
	var directions [3][]float64
	for k := range directions {
		directions[k] = s.lift(solver.Direction())
	}
	constants, groups := s.suggest(directions)
	point := s.proveConstant(ctx, solver, constants, groups, directions[0])
	if point == nil {
		return s.eachAlone(), nil
	}
	for _, form := range constants {
		value, _ := s.value(form, point)
		end := End{Status: problem.Converged, Value: value}
		s.ends[form] = [2]End{end, end}
	}
	s.report(2*len(constants), Work{})
	s.findParts(directions[0], groups)
	return groups, point
}

// eachAlone returns the plan that assumes nothing: one group for each form, and one part.
func (s *survey) eachAlone() (groups []group) {
	s.part = make([]int, s.forms.Cols)
	for form := range s.ends {
		groups = append(groups, group{{form, 1}})
	}
	return groups
}

// suggest returns the forms that are zero on the directions, and groups of those whose slopes
// are in proportion. The groups are in the order of their leaders.
func (s *survey) suggest(directions [3][]float64) (constants []int, groups []group) {
	slopes := make([][3]float64, len(s.ends))
	var moving []int
	for form := range slopes {
		for k, d := range directions {
			if slope, terms := s.value(form, d); math.Abs(slope) > cancelled*terms {
				slopes[form][k] = slope
			}
		}
		if slopes[form] == [3]float64{} {
			constants = append(constants, form)
		} else {
			moving = append(moving, form)
		}
	}
	ratio := func(form int) float64 { return slopes[form][1] / slopes[form][0] }
	slices.SortStableFunc(moving, func(a, b int) int { return cmp.Compare(ratio(a), ratio(b)) })
	for len(moving) > 0 {
		size := 1
		for size < len(moving) && proportional(slopes[moving[0]], slopes[moving[size]]) {
			size++
		}
		slices.Sort(moving[:size])
		g := group{{moving[0], 1}}
		for _, form := range moving[1:size] {
			g = append(g, member{form, slopes[form][0] / slopes[moving[0]][0]})
		}
		groups, moving = append(groups, g), moving[size:]
	}
	slices.SortFunc(groups, func(a, b group) int { return a[0].form - b[0].form })
	return constants, groups
}

func proportional(a, b [3]float64) bool {
	for k := 1; k < len(a); k++ {
		left, right := a[k]*b[0], b[k]*a[0]
		if !(math.Abs(left-right) < cancelled*math.Abs(left)) {
			return false
		}
	}
	return true
}

// proveConstant returns a checked equilibrium at which a random combination of all that should
// be constant is both least and greatest. It is nil if the checker finds none.
func (s *survey) proveConstant(ctx context.Context, solver *simplex.Solver, constants []int, groups []group, direction []float64) []float64 {
	random := rand.New(rand.NewPCG(7, 8))
	cost, count := make([]float64, s.forms.Cols), 0
	weight := func() float64 {
		count++
		return 1 + random.Float64()
	}
	for j, d := range direction {
		if d == 0 {
			cost[j] = weight()
		}
	}
	for _, form := range constants {
		s.addForm(cost, weight()/s.length(form), form)
	}
	for _, g := range groups {
		for _, m := range g[1:] {
			w := weight() / max(s.length(m.form), math.Abs(m.rate)*s.length(g[0].form))
			s.addForm(cost, w, m.form)
			s.addForm(cost, -w*m.rate, g[0].form)
		}
	}
	y := solver.Multipliers(s.face.Cost(cost))
	var point []float64
	for range 2 {
		s.report(0, Work{Checks: 1})
		end := s.face.CheckEnd(ctx, cost, s.face.Point, y, s.forSum(count))
		if end.Status != problem.Converged {
			return nil
		}
		point = end.X
		floats.Scale(-1, cost)
		floats.Scale(-1, y)
	}
	return point
}

// findParts sets s.part. Variables are in one part if a chain of rows or of leaders links them,
// through variables that the direction moves.
func (s *survey) findParts(direction []float64, groups []group) {
	n, own := s.forms.Cols, len(s.face.Variables)
	parent := make([]int, n+s.face.A.Cols-own) // the face's further variables come last
	for j := range parent {
		parent[j] = j
	}
	root := func(j int) int {
		for parent[j] != j {
			parent[j] = parent[parent[j]]
			j = parent[j]
		}
		return j
	}
	link := func(index []int32, variable func(k int) int) {
		first := -1
		for _, k := range index {
			j := variable(int(k))
			if j < n && direction[j] == 0 {
				continue
			}
			if first < 0 {
				first = root(j)
			}
			parent[root(j)] = first
		}
	}
	for i := range s.face.A.Rows() {
		index, _ := s.face.A.Row(i)
		link(index, func(k int) int {
			if k < own {
				return s.face.Variables[k]
			}
			return n + k - own
		})
	}
	for _, g := range groups {
		index, _ := s.forms.Row(g[0].form)
		link(index, func(j int) int { return j })
	}
	s.part = make([]int, n)
	for j := range s.part {
		s.part[j] = root(j)
		if direction[j] == 0 {
			s.part[j] = -1
		}
	}
}

// partOf returns the part in which a group moves.
func (s *survey) partOf(g group) int {
	part := -1
	index, _ := s.forms.Row(g[0].form)
	for _, j := range index {
		part = max(part, s.part[j])
	}
	return part
}

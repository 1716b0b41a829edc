package playground

import (
	"context"
	"fmt"

	"github.com/ineireg/ineireg/pkg/ineireg"
	"github.com/ineireg/ineireg/pkg/ineireg/operator"
)

const (
	steps  = 500    // of a race
	budget = 50_000 // evaluations of F for its answer, so that the page stays lively
	// These are distances from the answer, in sides of the view.
	finishLine = 0.01 // about the size of the answer's mark
	lost       = 1e3  // a run this far out has diverged
)

// A Setup is what the reader chooses.
type Setup struct {
	Course string  `json:"course"`
	Start  Point   `json:"start"`
	Target Point   `json:"target"`
	Alpha  float64 `json:"alpha"` // of IneIREG
	Step   float64 `json:"step"`
	Eta    float64 `json:"eta"`
	Fade   bool    `json:"fade"` // η_k is Eta/√(k+1), and not constant

	// F has formulas in x and y, and Set names one of typedSets. Only the typed course has them.
	F   [2]string `json:"f"`
	Set string    `json:"set"`
}

// A Race is two runs from one start that differ only in their inertia.
type Race struct {
	Answer     Point   `json:"answer"` // the equilibrium nearest to the target, by ineireg.Solve
	FinishLine float64 `json:"finishLine"`
	Inertial   Run     `json:"inertial"`
	Plain      Run     `json:"plain"`
}

// A Run is the course that one method took.
type Run struct {
	Path []Point `json:"path"` // x₀, x₁, …
	// Arrival is the k from which the path stays within the finish line, or −1.
	Arrival  int  `json:"arrival"`
	Diverged bool `json:"diverged"` // the path then ends early
}

// Race runs IneIREG and IREG.
func (s Setup) Race() (Race, error) {
	c, err := s.course()
	if err != nil {
		return Race{}, err
	}
	answer, err := c.nearest(s.Target)
	if err != nil {
		return Race{}, err
	}
	problem, err := c.problem(s.Target)
	if err != nil {
		return Race{}, err
	}
	race := Race{Answer: answer, FinishLine: finishLine * c.Side}
	method := ineireg.IREG(ineireg.Constant(s.Step), ineireg.Constant(s.Eta))
	if s.Fade {
		method.Eta = ineireg.Decay{Initial: s.Eta, Power: 0.5}
	}
	if race.Plain, err = c.run(method, problem, s.Start, race.Answer); err != nil {
		return Race{}, err
	}
	method.Alpha = ineireg.Constant(s.Alpha)
	race.Inertial, err = c.run(method, problem, s.Start, race.Answer)
	return race, err
}

func (c Course) problem(target Point) (ineireg.Problem, error) {
	h, err := operator.Nearest(target[:])
	return ineireg.Problem{F: c.f, H: h, X: c.x, Omega: c.omega}, err
}

// nearest returns the equilibrium that is nearest to a target.
func (c Course) nearest(target Point) (Point, error) {
	problem, err := c.problem(target)
	if err != nil {
		return Point{}, err
	}
	// Solve promises ten times its tolerance, which is far less than a pixel.
	settings := ineireg.Settings{Tolerance: 1e-6, MaxEvaluations: budget, Names: []string{"x", "y"}}
	result, err := ineireg.Solve(context.Background(), problem, target[:], &settings)
	if err != nil {
		return Point{}, err
	}
	if result.Status != ineireg.Converged {
		return Point{}, fmt.Errorf("the best equilibrium was not found: %s", result.Message)
	}
	return Point(result.X), nil
}

func (c Course) run(method ineireg.Method, problem ineireg.Problem, start, answer Point) (Run, error) {
	away := func(p Point) float64 { return distance(p, answer) / c.Side }
	run := Run{Path: make([]Point, 1, steps+1), Arrival: -1}
	c.x.Project(run.Path[0][:], start[:])
	for s, err := range method.Steps(problem, start[:]) {
		if err != nil {
			return Run{}, err
		}
		run.Path = append(run.Path, Point(s.X))
		if run.Diverged = away(Point(s.X)) > lost; run.Diverged || s.K == steps {
			break
		}
	}
	for k := len(run.Path) - 1; k >= 0 && away(run.Path[k]) <= finishLine; k-- {
		run.Arrival = k
	}
	return run, nil
}

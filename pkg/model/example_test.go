package model_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/ineireg/ineireg/pkg/model"
)

// The paper's Example 1. Every u is an equilibrium with v = 10, and the least norm selects one.
func Example() {
	m := model.New()
	u, v := m.Variable("u", 11, 60), m.Variable("v", 10, 50)
	f := m.Parse("20 - 0.1*u*v + u")
	m.Objective = model.Players(model.Minimize(f).By("first", u), model.Maximize(f).By("second", v))
	answer, err := m.Solve(context.Background(), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %s %.4f\n", answer.Status, answer.Names, answer.X)
	// Output: converged [u v] [11.0000 10.0000]
}

// Three firms choose their outputs, and the price falls with the total.
func Example_indexed() {
	m := model.New()
	costs := []float64{10, 20, 30}
	outputs := make([]model.Expr, len(costs))
	for i := range costs {
		outputs[i] = m.Variable(fmt.Sprintf("output[%d]", i), 0, math.Inf(1))
	}
	price := m.Define("price", model.Number(100).Minus(model.Sum(outputs...)))
	var firms []model.Player
	for i, q := range outputs {
		profit := price.Minus(model.Number(costs[i])).Times(q)
		firms = append(firms, model.Maximize(profit).By(fmt.Sprint("firm ", i), q))
	}
	m.Objective = model.Players(firms...)
	answer, err := m.Solve(context.Background(), nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, formula := range []string{"output[0]", "price", "sum('output*')"} {
		value, _ := answer.Value(formula)
		fmt.Printf("%s = %.4f\n", formula, value)
	}
	// Output:
	// output[0] = 30.0000
	// price = 40.0000
	// sum('output*') = 60.0000
}

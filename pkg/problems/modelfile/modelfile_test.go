package modelfile_test

import (
	"math"
	"os/exec"
	"strings"
	"testing"

	"github.com/ineireg/ineireg/internal/testdata"
	"github.com/ineireg/ineireg/pkg/problems/modelfile"
)

func TestExportsOfModellingTools(t *testing.T) {
	for name, want := range map[string]float64{ // by HiGHS
		"pulp.lp": 2184, "pyomo.lp": 2084, "ortools.lp": 2084, "linopy.lp.gz": 811055.2687, "textbook-native.lp.gz": 0.8739215, "cvxpy-aux.mps": 6,
	} {
		m, _, err := modelfile.Load(testdata.Path(t, "models/exports/"+name), nil)
		if err != nil {
			t.Fatal(err)
		}
		a, err := m.Solve(t.Context(), nil)
		if err != nil || math.Abs(*a.Objective-want) > 1e-7*want {
			t.Fatalf("%s: got %+v, %v", name, a, err)
		}
		if x, err := a.Value("x(0)"); name == "cvxpy-aux.mps" && (err != nil || math.Abs(x-4) > 1e-5) {
			t.Errorf("CVXPY's variables enter the norm: x(0) is %v, %v", x, err)
		}
	}
}

func TestItBringsNoWorkbooksOrTraffic(t *testing.T) {
	imports, err := exec.CommandContext(t.Context(), "go", "list", "-deps", ".").Output()
	if err != nil {
		t.Fatal(err)
	}
	for _, heavy := range []string{"excelize", "traffic", "echarts"} {
		if strings.Contains(string(imports), heavy) {
			t.Errorf("the package imports %s", heavy)
		}
	}
}

package jsonout

import (
	"math"
	"strings"
	"testing"
)

func TestJSONHoldsNoNaN(t *testing.T) {
	var out strings.Builder
	err := Write(&out, Object{
		{"z", math.NaN()}, {"x", []float64{0.1, math.Inf(-1)}}, {"none", []Object(nil)},
		{"list", []Object{{{"flow", math.Inf(1)}, {"name", "</script>"}}}},
	})
	const want = `{"z":null,"x":[0.1,null],"none":[],"list":[{"flow":null,"name":"\u003c/script\u003e"}]}` + "\n"
	if err != nil || out.String() != want {
		t.Errorf("got %s, %v", &out, err)
	}
}

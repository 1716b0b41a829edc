package program

import (
	"fmt"
	"strings"
	"testing"
)

func TestIndexAgreesWithAMap(t *testing.T) {
	x, want := newIndex(), map[string]int{}
	for k := range 5000 {
		name := fmt.Sprint(strings.Repeat("n", k%40), k%111)
		before, known := want[name]
		if got, ok := x.get(name); got != before || ok != known {
			t.Fatalf("%s has %d, %v; want %d, %v", name, got, ok, before, known)
		}
		x.set(name, k-2)
		want[name] = k - 2
	}
	for name, number := range want {
		if got, _ := x.get(name); got != number || x.count() != len(want) {
			t.Fatalf("%s has %d, want %d", name, got, number)
		}
	}
}

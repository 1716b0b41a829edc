package text

import (
	"fmt"
	"testing"
)

func TestNumbers(t *testing.T) {
	show := func(v float64, ok bool) string {
		if !ok {
			return "no"
		}
		return fmt.Sprint(v)
	}
	for s, want := range map[string]string{ // by Number, FiniteNumber and FortranNumber
		"-1.5": "-1.5 -1.5 -1.5", "+.5E1": "5 5 5", "1.5D+01": "no no 15", "−2": "no no -2",
		"-Infinity": "-Inf no -Inf", "1e999": "+Inf no +Inf", "1e-999": "0 0 0",
		"": "no no no", "NaN": "no no no", "0x1p2": "no no no", "1_0": "no no no", "1,5": "no no no",
	} {
		if got := show(Number(s)) + " " + show(FiniteNumber(s)) + " " + show(FortranNumber(s)); got != want {
			t.Errorf("%q gives %s, want %s", s, got, want)
		}
	}
}

func TestPrintable(t *testing.T) {
	got := PrintableLines("é\t\x1b[2J\r\u009b\u202e\u2066\x9b\nשלום")
	if want := "é\t" + `\u001b[2J\u000d\u009b\u202e\u2066` + "\ufffd\nשלום"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

package ineireg_test

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/ineireg/ineireg/internal/planted"
	"github.com/ineireg/ineireg/pkg/ineireg"
)

// The release 3c750b7 wrote these for right answers, to problems that drawTiny and planted.Draw give.
func TestStoredCertificatesStillPass(t *testing.T) {
	var all []struct {
		Kind        planted.Kind
		Seed        int
		X           []float64
		Certificate *ineireg.Certificate
	}
	if err := json.Unmarshal(must(os.ReadFile("testdata/certificates-3c750b7.json")), &all); err != nil || len(all) < 30 {
		t.Fatalf("read %d certificates: %v", len(all), err)
	}
	for _, c := range all {
		_, p := drawTiny(c.Seed)
		if c.Kind != "tiny" {
			p = planted.Draw(c.Kind, len(c.X), uint64(c.Seed)).Problem
		}
		if err := ineireg.Verify(p, c.X, c.Certificate); err != nil {
			t.Errorf("%s, seed %d: %v", c.Kind, c.Seed, err)
		}
	}
}

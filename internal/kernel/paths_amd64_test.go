//go:build !purego

package kernel

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// eachPath runs a test on the portable primitives and on the assembly.
func eachPath(t *testing.T, test func(*testing.T)) {
	defer func(avx2, avx512 bool) { useAVX2, useAVX512 = avx2, avx512 }(useAVX2, useAVX512)
	useAVX2, useAVX512 = false, false
	t.Run("portable", test)
	if useAVX2 = supportsAVX2(); useAVX2 {
		t.Run("assembly", test)
	}
	useAVX512 = supportsAVX512()
	if useAVX512 {
		t.Run("wide assembly", test)
	}
}

func TestDetectionAgreesWithLinux(t *testing.T) {
	info, err := os.ReadFile("/proc/cpuinfo")
	if err != nil {
		t.Skip("no /proc/cpuinfo")
	}
	flags := strings.Fields(string(info))
	if want := slices.Contains(flags, "avx2") && slices.Contains(flags, "fma"); supportsAVX2() != want {
		t.Errorf("supportsAVX2() = %v", !want)
	}
}

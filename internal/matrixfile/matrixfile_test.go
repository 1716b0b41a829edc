package matrixfile

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func write(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestReadVector(t *testing.T) {
	for _, c := range []struct{ name, content, want string }{
		{"row.CSV", "1,5,2", "[1 5 2]"},
		{"column.txt", "q\n1.5\n2", "[1.5 2]"},
		{"labelled.csv", "a;1,5\nb;2", "[1.5 2]"},
		{"commas.csv", "Offset\n-1,5\n2,25", "[-1.5 2.25]"},
		{"some-commas.csv", "1,5\n2\n3,25", "[1.5 2 3.25]"},
		{"bounds.csv", "-inf\n2\nInf", "[-Inf 2 +Inf]"},
		{"sparse.mtx", banner + "coordinate real general\n3 1 1\n2 1 7", "[0 7 0]"},
		{"bounds.mtx", banner + "array real general\n1 2\nInfinity\n1", "[+Inf 1]"},
		{"bounds.npy", npyArray("<f2", "1,", "\x00\xfc"), "[-Inf]"},
		{"indexed.csv", "0,5\n1,7", "a 2×2 matrix"},
		{"two-columns.csv", "a,b\n3,5\n1,7", "a 2×2 matrix"},
		{"trailing.csv", "5,5;\n2,5;\n", "[5.5 2.5]"},
		{"book.ods", "", "not the name of a .csv, .xlsx, .mtx or .npy file"},
	} {
		v, _, err := ReadVector(write(t, c.name, c.content), true)
		if got := fmt.Sprint(v, err); !strings.Contains(got, c.want) || err != nil && !strings.Contains(got, c.name) {
			t.Errorf("%s gives %s, want %s", c.name, got, c.want)
		}
	}
}

func TestADeclaredSizeTakesNoMemory(t *testing.T) {
	for _, c := range []struct{ name, content, message string }{
		{"a.mtx", banner + "coordinate real general\n2000000000 2000000000 1\n1 1 1", "limit"},
		{"a.mtx", banner + "coordinate real general\n9 9 99999999999999999999\n1 1 1", "limit"},
		{"a.mtx", banner + "coordinate real general\n9 9 60000000\n1 1 1", "limit"},
		{"a.mtx", banner + "coordinate real general\n5000000 5000000 50000000\n1 1 1", "after 1 of"},
		{"a.mtx", banner + "array real general\n100000 100000\n1", "limit"},
		{"a.mtx", banner + "array real general\n7000 7000\n1", "after 1 of"},
		{"a.npy", npyArray("<f8", "4294967296, 4294967296", ""), "limit"},
		{"a.npy", npyArray("<f8", "99999999999999999999,", ""), "limit"},
		{"a.npy", npyArray("<f8", "7000, 7000", "12345678"), "after 8 of"},
		{"a.npy", "\x93NUMPY\x02\x00\xff\xff\xff\xff", "limit"},
		{"a.csv", strings.Repeat("1,", 200) + "1" + strings.Repeat("\n1", 200), "row 1, column 2"},
	} {
		path := write(t, c.name, c.content)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, err := Read(path)
		runtime.ReadMemStats(&after)
		if err == nil || !strings.Contains(err.Error(), c.message) {
			t.Errorf("%q: the error %v lacks %q", c.content, err, c.message)
		}
		if taken := after.TotalAlloc - before.TotalAlloc; taken > 2<<20 {
			t.Errorf("%q took %d bytes", c.content, taken)
		}
	}
}

func TestOnlyATableRefusesANearlyEmptyMatrix(t *testing.T) {
	path := write(t, "a.mtx", banner+"coordinate real general\n2000000 2000000 1\n7 9 3")
	if a, _, err := Read(path); err != nil || a.At(6, 8) != 3 {
		t.Errorf("reading the matrix: %v", err)
	}
	if _, err := ReadTable(path); err == nil || !strings.Contains(err.Error(), "limit") {
		t.Errorf("reading the table: %v", err)
	}
}

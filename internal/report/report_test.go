package report

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"html"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/ineireg/ineireg/charts"
	"github.com/ineireg/ineireg/internal/browsertest"
	"github.com/ineireg/ineireg/internal/notebook"
)

var shared = sync.OnceValue(func() *report { return build(context.Background(), 0) })

func content(t *testing.T, name string) []byte {
	t.Helper()
	r := shared()
	i := slices.IndexFunc(r.files, func(f file) bool { return f.name == name })
	if r.err != nil || i < 0 {
		t.Fatalf("there is no %s; the error is %v", name, r.err)
	}
	return r.files[i].content
}

// numbers returns the rows of a CSV file, after checking its header and its k.
func numbers(t *testing.T, name, header string, first, last int) map[int][]float64 {
	t.Helper()
	records, err := csv.NewReader(bytes.NewReader(content(t, name))).ReadAll()
	if err != nil || strings.Join(records[0], ",") != header || len(records) != last-first+2 {
		t.Fatalf("%s has %d records and the error %v", name, len(records), err)
	}
	rows := map[int][]float64{}
	for i, record := range records[1:] {
		if record[0] != strconv.Itoa(first+i) {
			t.Fatalf("%s: row %d has k = %s", name, i, record[0])
		}
		for _, cell := range record[1:] {
			v, err := strconv.ParseFloat(cell, 64)
			if err != nil || math.IsNaN(v) {
				t.Fatalf("%s: row %d holds %q", name, i, cell)
			}
			rows[first+i] = append(rows[first+i], v)
		}
	}
	return rows
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s = %.16g, want %.16g", what, got, want)
	}
}

func TestNumbersOfTheFigures(t *testing.T) {
	const header = "k,const/none,const/const,const/adaptive,diminishing/none,diminishing/const,diminishing/adaptive"
	distances := numbers(t, "figure1b.csv", header, 0, 70)
	near(t, "‖x₀ − x*‖", distances[0][5], math.Hypot(29, 30), 1e-15)
	near(t, "‖x₃ − x*‖", distances[3][4], math.Hypot(22.68233363113415, 5.298687289089514), 1e-14)
	near(t, "D₁₀₀", numbers(t, "figure4a.csv", header, 1, 1000)[100][1], 1.64754716, 1e-8)
	near(t, "φ₁₀₀", numbers(t, "figure4b.csv", header, 1, 1000)[100][3], 24099.3844, 1e-8)
	numbers(t, "figure2a.csv", header, 1, 1000)
	numbers(t, "figure2b.csv", header, 1, 1000)
}

func TestBoundsFile(t *testing.T) {
	rows := numbers(t, "bounds.csv", "k,optimality_gap,optimality_bound,feasibility_gap,feasibility_bound", 1, 1000)
	// ȳ₁ = (39, 32), and Gap(·, H, Q) is attained at x₁ = 19.5.
	near(t, "the first optimality gap", rows[1][0], 19.5*19.5+220, 1e-12)
	near(t, "the first feasibility gap", rows[1][2], 132, 1e-12)
	var etas float64
	for k := 1.0; k <= 1000; k++ {
		row := rows[int(k)]
		etas += 0.1 / math.Sqrt(k)
		near(t, "(20)", row[1], 4001/(2*k*0.1/math.Sqrt(k+1)), 1e-12)
		near(t, "(25)", row[3], 4001/(2*k)+etas/k*math.Sqrt(6100*4001), 1e-12)
		if row[0] > row[1] || row[2] > row[3] {
			t.Errorf("k = %v: the gaps break their bounds: %v", k, row)
		}
	}
}

func TestEveryPictureIsLinked(t *testing.T) {
	var links []string
	for _, match := range regexp.MustCompile(`<a [^>]*href="(?:\./)?([^"#]+)"`).FindAllSubmatch(content(t, "index.html"), -1) {
		links = append(links, string(match[1]))
		content(t, string(match[1]))
	}
	for _, name := range []string{"figure1a", "figure1b", "figure2a", "figure2b", "figure3", "figure4a", "figure4b", "bounds"} {
		for format, mark := range map[string]string{".svg": "<svg", ".pdf": "%PDF", ".png": "\x89PNG"} {
			if !bytes.Contains(content(t, name+format)[:500], []byte(mark)) || !slices.Contains(links, name+format) {
				t.Errorf("%s is not linked, or is of another format", name+format)
			}
		}
	}
}

func TestCaveatsAreConfirmed(t *testing.T) {
	page := string(content(t, "index.html"))
	if len(shared().unconfirmed) > 0 {
		t.Errorf("not confirmed: %q", shared().unconfirmed)
	}
	for _, evidence := range []string{
		"off by 64 to 309 vehicles, against 0.0003", "18 routes tie", "rank 10", "f = 1115.1225",
		"k = 16, 9 and 16", "k = 65, 20 and 65", "1000 of 1000",
		"0.617 for const/const to 0.978 for diminishing/none", "comes to rest 22% from",
	} {
		if !strings.Contains(page, evidence) {
			t.Errorf("the page lacks %q", evidence)
		}
	}
	if strings.Contains(page, "%!") {
		t.Error("the page has a formatting error")
	}
}

var (
	notText = regexp.MustCompile(`(?s)<script.*?</script>|<style.*?</style>`)
	lineEnd = regexp.MustCompile(`</(?:p|li|tr|h\d|pre)>`)
	tag     = regexp.MustCompile(`<[^>]*>`)
)

// pageText returns what a reader sees of the page, with a line for each paragraph.
func pageText(t *testing.T) string {
	page := lineEnd.ReplaceAllString(notText.ReplaceAllString(string(content(t, "index.html")), ""), "\n")
	return html.UnescapeString(tag.ReplaceAllString(page, " "))
}

func TestPageOpensWithTheVerdicts(t *testing.T) {
	opening, _, _ := strings.Cut(pageText(t), "The method\n")
	want := regexp.MustCompile(`Not reproduced\s+Figure 4\(a\)\. .* higher at 960 of 1,000 .*\s+Reproduced in part\s+Figure 1\(b\)\. .*\s+Reproduced(\s+Figure .*){7}`)
	if !want.MatchString(opening) {
		t.Errorf("the page opens with\n%s", opening)
	}
}

func TestManualQuotesThePage(t *testing.T) {
	manual, err := os.ReadFile("../../docs/guide/paper.md")
	if err != nil {
		t.Fatal(err)
	}
	if err := notebook.CheckProse(string(manual), "", pageText(t)); err != nil {
		t.Error(err)
	}
}

func TestSavedPicturesHaveNoTitle(t *testing.T) {
	if bytes.Contains(content(t, "figure1a.svg"), []byte("Figure 1")) || !strings.Contains(string(content(t, "index.html")), "Figure 1(a): the iterates") {
		t.Error("the title must be on the page, and not in the file")
	}
}

func TestWordingFollowsTheResult(t *testing.T) {
	r := report{verdicts: map[string]charts.List{}}
	if got := r.caveat(false, "It diverges.", "It ends at %d.", 0); !strings.Contains(got, "does not confirm") || len(r.unconfirmed) != 1 {
		t.Errorf("an unconfirmed caveat reads %q", got)
	}
	r.claims(claim{parts: []bool{true, true}}, claim{parts: []bool{true, false}}, claim{parts: []bool{false}})
	for i, want := range []string{"Reproduced", "Reproduced in part", "Not reproduced"} {
		if got := r.page.Blocks[1].(charts.Table).Rows[i][2]; got != want {
			t.Errorf("claim %d gets %q, want %q", i, got, want)
		}
	}
}

// countdown is a context that is cancelled after it has been asked so many times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellingWritesNothing(t *testing.T) {
	for _, left := range []int{0, 50, 3000, 12_000} {
		dir := filepath.Join(t.TempDir(), "report")
		err := Write(&countdown{t.Context(), left}, dir, 0)
		if _, missing := os.Stat(dir); !errors.Is(err, context.Canceled) || missing == nil {
			t.Errorf("after %d checks: the error is %v, and the folder's is %v", left, err, missing)
		}
	}
}

func TestPageInABrowser(t *testing.T) {
	browsertest.Require(t)
	path := filepath.Join(t.TempDir(), "index.html")
	if err := os.WriteFile(path, content(t, "index.html"), 0o600); err != nil {
		t.Fatal(err)
	}
	browsertest.CheckPage(t, path, 9)
}

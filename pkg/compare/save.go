package compare

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/charts"
	"github.com/ineireg/ineireg/internal/output"
	"github.com/ineireg/ineireg/internal/version"
)

// The files of every saved report.
const (
	pageFile    = "index.html"
	jsonFile    = "comparison.json"
	resultsFile = "results.csv"
	curvesFile  = "curves.csv"
	tableFile   = "table.tex"
)

var reportFiles = []string{pageFile, jsonFile, resultsFile, curvesFile, tableFile}

func holdsReport(dir string) bool {
	earlier, _ := os.ReadFile(filepath.Join(dir, jsonFile))
	return bytes.HasPrefix(earlier, []byte(`{"version":"ineireg `))
}

// CheckFolder returns an error if [Report.Save] would refuse dir, so that a caller
// can find out before the work. It refuses to replace a page or a table that is not
// part of an earlier report.
func CheckFolder(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil && (dir == "" || !errors.Is(err, os.ErrNotExist)) {
		return fmt.Errorf("compare: %q cannot be the folder of the report: %w", dir, errors.Unwrap(err))
	}
	if holdsReport(dir) {
		return nil
	}
	for _, e := range entries {
		if slices.Contains(reportFiles, e.Name()) {
			return fmt.Errorf("compare: %s is not from an earlier comparison, and would be lost. Choose another folder", filepath.Join(dir, e.Name()))
		}
	}
	return nil
}

// Save writes the report to a folder, which it creates if need be: an interactive
// page, each figure as PDF and as SVG, CSV and JSON, and a LaTeX table. With several
// problems those are the summary and the profiles, and each problem has a subfolder.
// No figure or subfolder of an earlier report remains.
func (r Report) Save(dir string) error {
	if len(r.Comparisons) == 0 {
		return errors.New("compare: the report is empty")
	}
	if err := CheckFolder(dir); err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	again := holdsReport(dir)
	f := &folder{dir: dir, written: map[string]bool{}}
	f.write(jsonFile, r.writeJSON)
	f.write(resultsFile, r.writeResults)
	f.write(curvesFile, r.writeCurves)
	if len(r.Comparisons) == 1 {
		r.describeOne(f)
	} else {
		r.describeMany(f)
	}
	f.page.Add(
		charts.Heading("To repeat this"), charts.Code(strings.Join(r.provenance(), "\n")),
		charts.Files{tableFile, resultsFile, curvesFile, jsonFile},
	)
	f.chart(pageFile, f.page)
	if again && f.err == nil {
		return removeStale(dir, f.written)
	}
	return f.err
}

func (r Report) provenance() []string { return append([]string{version.String()}, r.Provenance...) }

var explanations = map[Measure][2]string{
	Distance: {"Distance to the answer", "‖x − x*‖/max(1, ‖x*‖), where x* is the answer of Solve."},
	Residual: {"Lower level", "The residual ‖x − P(x − F(x))‖, which is zero at every equilibrium."},
	Gap: {"Upper level", "The gap |⟨H((x + x*)/2), x − x*⟩|. For the gradient of a quadratic cost, that is the difference in cost from x*. " +
		"It dips where the difference changes sign."},
}

func (r Report) describeOne(f *folder) {
	c := r.Comparisons[0]
	table, t := c.Table(), c.Traits
	f.page.Title, table.Caption = "Methods compared on "+c.Problem, r.rules()
	table.Caption += fmt.Sprintf(" They were chosen by the final %s.", c.ErrorIs)
	if !c.HasReference() {
		table.Caption += " No reference solution converged."
	}
	columns := strings.Fields(`p{0.16\linewidth} l ` + strings.Repeat("r ", len(table.Header)-3) + `p{0.3\linewidth}`)
	f.table(table, columns, append(r.provenance(), c.Remarks()...))
	f.page.Add(charts.List(c.Remarks()), charts.Text(fmt.Sprintf(
		"The parameters are relative to L_F = %.6g and L_H = %.6g. For most methods η₀ = %.6g·eta, η falls as 1/(k+1)^power, and the step size is step/(L_F + η₀L_H).",
		t.LF, t.LH, t.EtaUnit)))
	if len(c.Results) == 0 {
		return
	}
	for _, measure := range c.measures() {
		f.page.Add(charts.Heading(explanations[measure][0]), charts.Text(explanations[measure][1]))
		for _, cost := range []Cost{Evaluations, Seconds} {
			var row charts.Row
			var files charts.Files
			for _, point := range []Point{Last, Mean} {
				plot := c.Plot(measure, cost, point)
				row, files = append(row, plot), append(files, f.figure(fmt.Sprintf("%s-%s-%s", measure, cost, point), plot)...)
			}
			f.page.Add(row, files)
		}
	}
}

var notInFileName = regexp.MustCompile(`[^A-Za-z0-9]+`)

func (r Report) describeMany(f *folder) {
	summary := r.Summary()
	f.page.Title = fmt.Sprintf("Methods compared on %d problems", len(r.Comparisons))
	summary.Caption = r.rules() + " The ratio is the geometric mean of a method's error over the best, where it qualified and did not fail."
	f.table(summary, strings.Fields("l r r r r"), r.provenance())

	profiles := charts.Slider{Label: "accuracy", Start: 1}
	var files charts.Files
	for _, accuracy := range []float64{0.1, 0.01, 0.001} {
		label, plot := fmt.Sprint(accuracy), r.Profile(accuracy)
		profiles.Frames = append(profiles.Frames, charts.Frame{Label: label, Figure: plot})
		files = append(files, f.figure("profile-"+strings.TrimPrefix(label, "0."), plot)...)
	}
	f.page.Add(charts.Heading("Performance profile"), charts.Text(
		"A run has solved a problem once its error stays below best + accuracy·(start − best), where best is the least error of any method. "+
			"A method does not solve a problem that it is left out of."), profiles, files, charts.Heading("Each problem"))

	for i, c := range r.Comparisons {
		one, name := r, fmt.Sprintf("%d-%.60s", i+1, notInFileName.ReplaceAllString(c.Problem, "-"))
		one.Comparisons = []Comparison{c}
		f.written[name] = true
		f.err = errors.Join(f.err, one.Save(filepath.Join(f.dir, name)))
		f.page.Add(c.Table(), charts.List(c.Remarks()), charts.Files{name + "/" + pageFile})
	}
}

// A folder is being filled with the files of a report. It goes on after an error,
// so that one faulty figure loses nothing else.
type folder struct {
	dir     string
	page    charts.Page
	written map[string]bool // the names of files and subfolders
	err     error
}

func (f *folder) write(name string, content func(io.Writer) error) {
	f.written[name] = true
	f.err = errors.Join(f.err, output.Write(filepath.Join(f.dir, name), content))
}

func (f *folder) chart(name string, b charts.Block) {
	f.written[name] = true
	f.err = errors.Join(f.err, charts.Save(filepath.Join(f.dir, name), b))
}

var (
	figureName    = regexp.MustCompile(`^((distance|residual|gap)-(evaluations|seconds)-(last|mean)|profile-0*1)\.(pdf|svg)$`)
	subfolderName = regexp.MustCompile(`^\d+-[A-Za-z0-9-]*$`)
)

// removeStale deletes what an earlier report put in dir, but for the names to keep.
func removeStale(dir string, keep map[string]bool) error {
	entries, err := os.ReadDir(dir)
	for _, e := range entries {
		name, path := e.Name(), filepath.Join(dir, e.Name())
		switch {
		case keep[name]:
		case figureName.MatchString(name), slices.Contains(reportFiles, name):
			err = errors.Join(err, output.Remove(path))
		case e.IsDir() && subfolderName.MatchString(name) && holdsReport(path):
			err = errors.Join(err, removeStale(path, nil))
			_ = os.Remove(path) // it stays if the user has put files there
		}
	}
	return err
}

// figure saves a plot for a paper, and returns the names of its files.
func (f *folder) figure(name string, plot charts.Plot) []string {
	names := []string{name + ".pdf", name + ".svg"}
	for _, name := range names {
		f.chart(name, plot)
	}
	return names
}

// table adds t to the page, and saves it for LaTeX.
func (f *folder) table(t charts.Table, columns, comments []string) {
	f.page.Add(t)
	f.write(tableFile, func(w io.Writer) error {
		_, err := io.WriteString(w, latexTable(t, columns, comments))
		return err
	})
}

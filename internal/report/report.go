// Package report recreates Section 5 of the paper as a web page, with its
// figures and their numbers as files.
//
// Nothing on the page is recalled: each number is computed as the page is made,
// and a claim or a caveat is worded by what came out.
package report

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/ineireg/ineireg/charts"
	"github.com/ineireg/ineireg/internal/output"
	"github.com/ineireg/ineireg/internal/text"
)

// Write makes the report in dir, which it creates if need be. The seed chooses
// the draw of Example 2. No file is touched until all are ready.
func Write(ctx context.Context, dir string, seed uint64) error {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return fmt.Errorf("%s is a file, not a folder", dir)
	}
	r := build(ctx, seed)
	if r.err != nil {
		return r.err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for _, f := range r.files {
		if err := output.WriteFile(filepath.Join(dir, f.name), f.content); err != nil {
			return err
		}
	}
	return nil
}

// report is the page and the files so far. After the first error, which it keeps,
// its methods return values that are safe to use and mean nothing.
type report struct {
	ctx   context.Context
	page  charts.Page
	files []file
	err   error
	// verdicts are the claims so far, worded for the summary, by their verdict.
	verdicts map[string]charts.List
	// unconfirmed are the caveats that this run did not bear out.
	unconfirmed []string
}

type file struct {
	name    string
	content []byte
}

func build(ctx context.Context, seed uint64) *report {
	r := &report{ctx: ctx, page: charts.Page{Title: "IneIREG: the paper's experiments, recomputed"}, verdicts: map[string]charts.List{}}
	for _, section := range []func(){
		r.introduction, r.example1, func() { r.example2(seed) }, r.example3, r.bounds, r.generalCaveats, r.summary,
		func() { r.render("index", r.page, "html") },
	} {
		if r.ok(ctx.Err()) {
			section()
		}
	}
	return r
}

// ok records err, and reports whether all is well so far.
func (r *report) ok(err error) bool {
	r.err = cmp.Or(r.err, err)
	return r.err == nil
}

// summary opens the page with the verdicts on all claims, the doubtful ones first.
func (r *report) summary() {
	blocks := []charts.Block{
		charts.Text(`This page recreates Section 5 of M. Marques Alves, K. Chen and E. H. Fukuda, “An inertial iteratively regularized extragradient method for bilevel variational inequality problems” (arXiv:2507.16640, 2025). Equation numbers are the paper's. Every result was computed when the page was made.`),
		charts.Heading("What was and was not reproduced"),
		charts.Text("Only Example 1 has all its data in the paper. Example 2 is another draw, and the network of Example 3 may have other numbers than the authors'."),
	}
	for _, verdict := range []string{notReproduced, partlyReproduced, reproduced} {
		if claims := r.verdicts[verdict]; len(claims) > 0 {
			blocks = append(blocks, charts.Subheading(verdict), claims)
		}
	}
	r.page.Blocks = append(blocks, r.page.Blocks...)
}

func (r *report) introduction() {
	r.page.Add(
		charts.Heading("The method"),
		charts.Text(`An operator F on a convex set X can have many equilibria: the points x with ⟨F(x), y − x⟩ ≥ 0 for all y in X. They form the set Q. The task is to find the one that a second operator H prefers. Algorithm 1 takes extragradient steps on F + ηH, each from a point pushed ahead by the inertia α:`),
		charts.Code(`w    = xₖ + αₖ(xₖ − xₖ₋₁)
yₖ   = P(w − λ(F(w) + ηₖH(w)))       P projects onto X
xₖ₊₁ = P(w − λ(F(yₖ) + ηₖH(yₖ)))     ȳₖ is the mean of y₀ … yₖ₋₁`),
		charts.Text(`Each example has six runs, named regularisation/inertia. The regularisation η is constant or diminishes as η₀/√(k+1). The inertia is none (the earlier method IREG), constant, or adaptive by rule (15). Where the charts are live, a click on a legend entry hides its curve.`),
	)
}

func (r *report) textf(format string, args ...any) {
	r.page.Add(charts.Text(fmt.Sprintf(format, args...)))
}

// render adds the file name.format for each format, and returns their names.
func (r *report) render(name string, b charts.Block, formats ...string) charts.Files {
	var names charts.Files
	for _, format := range formats {
		var content bytes.Buffer
		if r.ok(r.ctx.Err()) && r.ok(charts.Write(&content, format, b)) {
			r.files = append(r.files, file{name + "." + format, content.Bytes()})
			names = append(names, name+"."+format)
		}
	}
	return names
}

// pictures saves a figure in every format, for a document that sets its own title.
func (r *report) pictures(name string, f charts.Figure) charts.Files {
	return r.render(name, charts.Untitled(f), "svg", "pdf", "png")
}

// plot saves a figure in every format, and its curves as CSV.
func (r *report) plot(name string, p charts.Plot) charts.Files {
	return append(r.pictures(name, p), r.csv(name, p.Curves))
}

// csv saves curves that share their k, and returns the file's name.
func (r *report) csv(name string, curves []charts.Curve) string {
	if r.err != nil {
		return ""
	}
	var content bytes.Buffer
	w, header := text.NewCSVWriter(&content), []string{"k"}
	for _, c := range curves {
		header = append(header, c.Name)
	}
	w.Row(header)
	for i, k := range curves[0].X {
		row := []any{int(k)}
		for _, c := range curves {
			row = append(row, c.Y[i])
		}
		w.Row(row...)
	}
	r.ok(w.Flush())
	r.files = append(r.files, file{name + ".csv", content.Bytes()})
	return name + ".csv"
}

// A claim is a statement of the paper beside what was computed.
type claim struct {
	figure, paper, computed string
	// parts are the conditions that together make the statement true.
	parts []bool
}

const reproduced, partlyReproduced, notReproduced = "Reproduced", "Reproduced in part", "Not reproduced"

func (r *report) claims(claims ...claim) {
	table := charts.Table{Header: []string{"The paper says", "This run finds", "Verdict"}}
	for _, c := range claims {
		verdict, line := partlyReproduced, fmt.Sprintf("Figure %s. %s", c.figure, c.paper)
		switch {
		case !slices.Contains(c.parts, false):
			verdict = reproduced
		case !slices.Contains(c.parts, true):
			verdict = notReproduced
		}
		if verdict != reproduced {
			line = fmt.Sprintf("Figure %s. The paper says: %s This run finds: %s", c.figure, c.paper, c.computed)
		}
		r.verdicts[verdict] = append(r.verdicts[verdict], line)
		table.Add(c.paper, c.computed, verdict)
	}
	r.page.Add(charts.Subheading("The paper's claims"), table)
}

// caveat words a warning with its evidence, and asserts it only if confirmed.
func (r *report) caveat(confirmed bool, statement, evidence string, args ...any) string {
	if !confirmed {
		r.unconfirmed = append(r.unconfirmed, statement)
		statement = "This run does not confirm the usual caveat “" + statement + "”"
	}
	return statement + " " + fmt.Sprintf(evidence, args...)
}

func (r *report) caveats(items ...string) {
	r.page.Add(charts.Subheading("Where this could mislead"), charts.List(items))
}

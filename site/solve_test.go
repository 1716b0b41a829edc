package main

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/chromedp/chromedp/kb"
	"gonum.org/v1/gonum/floats"

	"github.com/ineireg/ineireg/internal/browsertest"
)

// finished waits for the command, checks its exit status, and returns its output.
func (v visit) finished(exit int) string {
	v.Helper()
	v.Wait(`/\d/.test(document.getElementById('solve').dataset.exit)`)
	output := v.text(".terminal")
	if got := browsertest.Eval[string](v.Tab, "document.getElementById('solve').dataset.exit"); got != strconv.Itoa(exit) {
		v.Errorf("exit status %s, want %d:\n%s", got, exit, output)
	}
	return output
}

// drop drops files on the page, and waits until a command has started.
func (v visit) drop(files map[string][]byte) {
	v.Helper()
	v.do(`const dataTransfer = new DataTransfer();
		for (const [name, base64] of Object.entries(%s)) dataTransfer.items.add(new File([Uint8Array.from(atob(base64), c => c.charCodeAt(0))], name));
		document.getElementById('solve').dataset.exit = '';
		document.body.dispatchEvent(new DragEvent('drop', {dataTransfer, bubbles: true}))`, files)
	v.Wait("document.getElementById('solve').dataset.exit")
}

func (v visit) solve() {
	v.focus("#explore-tab")
	v.Press(kb.ArrowRight)
	contains(v.T, v.finished(0), "(2.5, 1.5)")
	v.CheckCharts(browsertest.Eval[int](v.Tab, "document.querySelectorAll('#report figure').length"))
	v.holds("document.querySelector('#report figure')")

	v.typesAndShares()
	v.controlsAreFlags()
	v.matchesTheCommandLine()
	v.keepsTextAsText()
	v.takesFiles()
	v.stopsALongRun()
}

func (v visit) typesAndShares() {
	v.do("document.querySelector('textarea').select()")
	v.focus("textarea")
	v.Press("3,-1\r-2,1")
	v.focus("[name=flags]")
	v.Press("--row-nearest '1, 1'\r")
	contains(v.T, v.finished(0), "--row-nearest '1, 1'", "0.428571") // 3/7
	state := v.link("%271%2C+1%27")
	v.follow("view=solve&example=no-equilibrium.json")
	v.finished(1)
	v.follow(state)
	contains(v.T, v.finished(0), "--row-nearest '1, 1'", "0.428571")
}

// choose sets the control in sight that a selector matches, as a reader would.
func (v visit) choose(selector, value string) {
	v.Helper()
	v.do(`const control = [...document.querySelectorAll(%s)].find(c => c.checkVisibility());
		control.value = %s;
		control.dispatchEvent(new Event('input', {bubbles: true}))`, selector, value)
}

func (v visit) controlsAreFlags() {
	v.choose("[name=example]", "orders.csv")
	contains(v.T, v.finished(0), "set Label column to yes", "3×4 numbers")
	v.choose("[data-flag=labels]", "yes")
	v.choose("[data-flag=header]", "yes")
	v.choose("[data-flag=select]", "entropy")
	state := v.link("select=entropy&header=yes&labels=yes")

	v.choose("[name=example]", "plan.mps")
	v.choose("[data-flag=select]", "l1")
	v.choose("[data-flag=method]", "interior")
	contains(v.T, v.finished(0), "solve model.mps --html result.html --range all --select l1 --method interior", "north")
	v.holds("!document.querySelector('[data-flag=header]').checkVisibility()")

	v.follow(state)
	contains(v.T, v.finished(0), "--select entropy --header yes --labels yes", "3×3 numbers", "greatest entropy")
	v.choose("[name=example]", "kuhn.efg")
	contains(v.T, v.finished(0), "game game.efg", "-0.05555") // Kuhn's value is −1/18
}

// matchesTheCommandLine gives the same text to the page and to the native command.
func (v visit) matchesTheCommandLine() {
	folder := v.TempDir()
	command := filepath.Join(folder, "ineireg.exe")
	if _, err := goCommand("..", nil, "build", "-o", command, "./cmd/ineireg"); err != nil {
		v.Fatal(err)
	}
	texts := []string{`{"F": {"type": "affine", "matrix": [[1, 1], [1]]}}`, "1,2\n3,x\n5,6", `{"F": {"type": "affine", "matrix": "lost.csv"}}`}
	texts = append(texts, "\\ A plan\nMaximize\n x + y\nSubject To\n x + y <= 4\nEnd\n")
	for _, e := range examples {
		text, err := os.ReadFile(filepath.Join("..", e.source))
		if err != nil {
			v.Fatal(err)
		}
		texts = append(texts, string(text))
	}
	for _, text := range texts {
		v.follow("view=solve&flags=--json&text=" + url.QueryEscape(text))
		args := strings.Fields(v.text("#command"))[2:]
		if err := os.WriteFile(filepath.Join(folder, args[1]), []byte(text), 0o600); err != nil {
			v.Fatal(err)
		}
		if strings.Contains(text, "Subject To") && args[1] != "model.lp" {
			v.Errorf("a model in LP format is taken for %s", args[1])
		}
		var stderr strings.Builder
		native := exec.Command(command, args...)
		native.Dir, native.Stderr = folder, &stderr
		stdout, _ := native.Output() // the exit status is compared
		v.finished(native.ProcessState.ExitCode())
		// Each system has its own words for a missing file, and advice names flags or controls.
		message, _, _ := strings.Cut(stderr.String(), "lost.csv: ")
		message, _, _ = strings.Cut(message, "give --")
		if !strings.HasPrefix(v.text("#stderr"), message) {
			v.Errorf("%q printed %q, want %q", args, v.text("#stderr"), &stderr)
		}
		if !native.ProcessState.Success() {
			continue
		}
		var got, want struct{ X, Row, Column []float64 }
		if json.Unmarshal([]byte(v.text("#stdout")), &got) != nil || json.Unmarshal(stdout, &want) != nil ||
			!floats.EqualApprox(slices.Concat(got.X, got.Row, got.Column), slices.Concat(want.X, want.Row, want.Column), 1e-5) {
			v.Errorf("%q printed %s, want %s", args, v.text("#stdout"), stdout)
		}
		page, err := os.ReadFile(filepath.Join(folder, "result.html"))
		if err != nil {
			v.Fatal(err)
		}
		v.holds("document.querySelectorAll('#report figure').length === %s", bytes.Count(page, []byte("<figure ")))
	}
}

func (v visit) keepsTextAsText() {
	const markup = "</script><img src=x onerror=window.ran=1>"
	v.follow("view=solve&text=" + url.QueryEscape(fmt.Sprintf(",%s,b\n%[1]s,1,0\nd,0,1", markup)))
	contains(v.T, v.finished(0), markup)
	contains(v.T, v.text("#report table"), markup)
	v.follow("view=solve&format=constructor&tol=" + url.QueryEscape(markup) + "&text=1")
	contains(v.T, v.finished(2), `Tolerance is "</script><img`)
	v.holds("!window.ran && !document.querySelector('img[src=x]')")
}

func (v visit) takesFiles() {
	v.drop(map[string][]byte{
		"M.csv":        []byte("1,1\n1,1\n"),
		"my plan.json": []byte(`{"F": {"type": "affine", "matrix": "M.csv", "offset": [-6, -6]}}`),
	})
	contains(v.T, v.finished(0), "solve 'my plan.json'", "(3, 3)")
	contains(v.T, v.text("#attached"), "not kept in the link: M.csv.")
	v.drop(map[string][]byte{"latin.csv": []byte(",a,b\ncaf\xe9,1,0\nth\xe9,0,1\n")})
	contains(v.T, v.finished(0), "café")
	v.drop(map[string][]byte{"book.xlsx": []byte("PK\x03\x04\x00")})
	contains(v.T, v.finished(2), "book.xlsx", "CSV")
	v.drop(map[string][]byte{"result.html": []byte("<main><p>not the command's page")})
	v.finished(2)
	v.holds("!document.querySelector('#report p')")
}

func (v visit) stopsALongRun() {
	var table bytes.Buffer
	w, random := gzip.NewWriter(&table), rand.New(rand.NewPCG(1, 2))
	for range 500 {
		for range 499 {
			fmt.Fprint(w, random.IntN(10), ",")
		}
		fmt.Fprintln(w, random.IntN(10))
	}
	w.Close()
	v.drop(map[string][]byte{"large.csv.gz": table.Bytes()})
	v.Wait(`/\d/.test(document.getElementById('progress').textContent)`)
	v.focus("#stop")
	v.Press("\r")
	contains(v.T, v.finished(1), "cancelled", "value")
	v.holds("document.activeElement.id === 'run'")
}

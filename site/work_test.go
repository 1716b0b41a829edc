package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"net/url"
	"strconv"
	"strings"

	"github.com/ineireg/ineireg/internal/browsertest"
)

const (
	scissors = "0,-1,1\n1,0,-1\n-1,1,0\n"
	smallLP  = "Minimize\n x + y\nSubject To\n need: x + y >= 4\nEnd\n"
)

func (v visit) editorHas(text string) {
	v.Helper()
	v.holds("document.querySelector('textarea').value === %s", text)
}

// paste replaces the editor's text, and solves it.
func (v visit) paste(text string, exit int) string {
	v.Helper()
	v.choose("textarea", text)
	v.click("#run")
	return v.finished(exit)
}

func (v visit) keepsText() {
	v.click("#solve-tab")
	v.shows("#undo", false)
	v.choose("textarea", smallLP)
	v.choose("[data-flag=range]", "x")
	v.choose("[name=example]", "penalty.csv")
	v.click("#undo")
	v.editorHas(smallLP)
	v.drop(map[string][]byte{"book.xlsx": []byte("PK\x03\x04\x00")})
	v.click("#undo")
	v.editorHas(smallLP)

	v.click("#explore-tab")
	v.link("view=explore")
	v.Navigate(v.base + playgroundPath + "?reloaded#view=explore")
	v.Wait(raced)
	v.click("#solve-tab")
	v.editorHas(smallLP)
	contains(v.T, v.finished(0), "x from 0 to 4")
}

func (v visit) resetsSettings() {
	const labelled = "r,p,s\n" + scissors
	v.choose("textarea", labelled)
	v.shows("#stale", true)
	v.choose("[data-flag=header]", "yes")
	v.shows("#stale", false)
	v.choose("textarea", strings.Replace(labelled, "r", "rock", 1))
	v.holds("document.querySelector('[data-flag=header]').value === 'yes'") // a small edit keeps it

	contains(v.T, v.paste(scissors, 0), "3×3 numbers")
	contains(v.T, v.text("#was-reset"), "Header row")
	v.shows("#stale", false)
}

func (v visit) explainsRefusals() {
	v.paste("Minimise it\n x + y\nSubjekt To\n x + y >= 4\n", 2)
	contains(v.T, v.text("#read-as"), "payoff table")
	contains(v.T, v.text("#refusal"), "read as a payoff table")
	v.click("#show-format")
	v.holds("document.activeElement.name === 'format'")

	for _, faulty := range []string{
		"Minimize\n x + y\nSubject To\n c: x + y >= 4 ? 2\nEnd\n",
		"{\n\"variables\": {\"a\": {}},\n\"F\": {\"type\": \"minimize\",\n \"formula\": \"a^2 ? 1\"}}",
		"1,2\n3,4\n\n5,?\n7,8\n",
	} {
		v.paste(faulty, 2)
		v.click("#show-line")
		v.holds("(e => e.matches('.marked') && e === document.activeElement && e.value.slice(e.selectionStart, e.selectionEnd))(document.querySelector('textarea')) === %s",
			strings.Split(faulty, "\n")[3])
	}

	// The reader's own words stay as they are, though they look like a flag.
	v.follow("view=solve&text=" + url.QueryEscape("NAME\nROWS\n N c\nCOLUMNS\n M 'MARKER' 'INTORG'\n --relax c 1\n M 'MARKER' 'INTEND'\nENDATA\n"))
	contains(v.T, v.finished(2), `"--relax" is integer`, "Relax integers drops")
	v.click("[data-flag=relax]")
	v.finished(0)
	v.shows("#refusal", false)
}

func (v visit) asksQuestions() {
	v.choose("[name=example]", "market.json")
	contains(v.T, v.finished(0), "--minimize coal", "wind = 12")
	v.choose("[name=example]", "farm.lp")
	contains(v.T, v.finished(0), "--within 5%", "near-optimal", "beans from")
	v.choose("[name=example]", "power.lp")
	contains(v.T, v.finished(0), "wind = 45, hydro = 15", "not unique: from 30 to 50")

	v.click("#goals button")
	v.click("#add-goal")
	v.choose("#goals select", "nearest")
	v.Press("wind = 40, hydro = 30")
	v.choose("[data-flag=range]", "wind - hydro, coal")
	v.click("#run")
	contains(v.T, v.finished(0), "wind = 35, hydro = 25", "wind - hydro from -20 to 30", "coal from 40 to 40")
	v.link("nearest=wind")
}

// taken presses a button, and returns what it saves or copies.
func (v visit) taken(button string) string {
	v.Helper()
	v.shows(button, true)
	return browsertest.Eval[string](v.Tab, js(`new Promise(done => {
		navigator.clipboard.writeText = done;
		HTMLAnchorElement.prototype.click = function () { done(fetch(this.href).then(response => response.text())); };
		document.querySelector(%s).click();
	})`, button))
}

func (v visit) givesTheAnswerAway() {
	const n = 70 // more than the terminal and the page show
	var terms []string
	for j := range n {
		terms = append(terms, fmt.Sprint("x", j))
	}
	sum := strings.Join(terms, " + ")
	contains(v.T, v.paste("Minimize\n"+sum+"\nSubject To\n"+sum+" >= 1\nEnd\n", 0), "Save CSV or Save JSON gives all")
	var result struct{ X []float64 }
	table, err := csv.NewReader(strings.NewReader(v.taken("#save-csv"))).ReadAll()
	if err != nil || json.Unmarshal([]byte(v.taken("#save-json")), &result) != nil || len(table) != n+1 || len(result.X) != n {
		v.Fatalf("the downloads are %v and %v, %v", table, result, err)
	}
	for j, x := range result.X {
		if math.Abs(x-1.0/n) > 1e-12 || table[j+1][1] != strconv.FormatFloat(x, 'g', -1, 64) {
			v.Errorf("x%d is %v in JSON and %s in CSV, want 1/%d", j, x, table[j+1][1], n)
		}
	}
	contains(v.T, v.taken("#copy-values"), strings.Join(table[n], "\t"))
	contains(v.T, v.taken("#save-html"), "<!DOCTYPE html>", "<figure", strings.Join(table[n], ","))
	contains(v.T, v.taken("#copy-report"), "converged")

	v.paste(",a,b\n\"up, or down\",3,-1\nstay,-2,1\n", 0)
	contains(v.T, v.taken("#copy-values"), "row\t\"up, or down\"\t0.42857142857") // 3/7
	v.choose("[name=example]", "kuhn.efg")
	v.finished(0)
	contains(v.T, v.taken("#save-csv"), "player,set,move,probability\n", "row,J,bet,0.2604166")
}

// stopsAmongRanges asks for all ranges of a transport problem with many ties.
func (v visit) stopsAmongRanges() {
	const towns = 50
	random := rand.New(rand.NewPCG(1, 2))
	var costs, rows strings.Builder
	for i := range towns {
		var out, in []string
		for j := range towns {
			fmt.Fprintf(&costs, " + %d x%d_%d\n", 1+random.IntN(2), i, j)
			out, in = append(out, fmt.Sprintf("x%d_%d", i, j)), append(in, fmt.Sprintf("x%d_%d", j, i))
		}
		fmt.Fprintf(&rows, "%s = %d\n%s = %[2]d\n", strings.Join(out, " + "), 10+random.IntN(90), strings.Join(in, " + "))
	}
	v.choose("textarea", "Minimize\n"+costs.String()+"Subject To\n"+rows.String()+"End\n")
	v.choose("[data-flag=range]", "all")
	v.click("#run")
	said := browsertest.Eval[string](v.Tab, `new Promise(done => new MutationObserver((_, observer) => {
		const $ = id => document.getElementById(id);
		if ($('solve').dataset.exit === 'running' && !/\d of \d/.test($('progress').textContent)) return;
		observer.disconnect();
		$('stop').click();
		done($('stop').textContent + $('activity').textContent);
	}).observe(document.querySelector('.terminal'), {childList: true, subtree: true}))`)
	contains(v.T, said, "Stopping…Stopping.")
	contains(v.T, v.finished(1), "cancelled (the answer has converged", "objective")
	v.shows("#save-csv", true)
}

// abandonsARun has a worker that never gets its command, and so never ends.
func (v visit) abandonsARun() {
	v.do("Worker.prototype.postMessage = () => {}")
	v.click("#run")
	v.click("#stop")
	v.Wait("!document.getElementById('abandon').hidden")
	v.click("#abandon")
	contains(v.T, v.finished(1), "No result: the run was abandoned")
	v.shows("#takeaway", false)
}

package main

import (
	"fmt"
	"math"
	"net/url"
	"strings"

	"github.com/chromedp/chromedp/kb"

	"github.com/ineireg/ineireg/internal/browsertest"
	"github.com/ineireg/ineireg/internal/playground"
)

const raced = `document.getElementById('explore').ariaBusy === 'false'`

// follow opens a link within the playground, and waits until it has been read.
func (v visit) follow(state string) {
	v.Helper()
	browsertest.Eval[bool](v.Tab, js(`new Promise(done => {
		history.replaceState(null, '', '#');
		addEventListener('hashchange', () => done(true), {once: true});
		location.hash = %s;
	})`, state))
}

// link returns the state that the address holds, once it contains a phrase.
func (v visit) link(phrase string) string {
	v.Helper()
	v.Wait(js("location.hash.includes(%s)", phrase))
	return browsertest.Eval[string](v.Tab, "location.hash.slice(1)")
}

// agrees compares the page's verdicts with those of the library outside the browser.
func (v visit) agrees(s playground.Setup) {
	v.Helper()
	v.Wait(raced)
	race, err := s.Race()
	if err != nil {
		v.Fatal(err)
	}
	for selector, run := range map[string]playground.Run{"p.inertial": race.Inertial, "p.plain": race.Plain} {
		want := "is still"
		if run.Diverged {
			want = "diverges"
		} else if run.Arrival >= 0 {
			want = fmt.Sprintf("arrives after %d step", run.Arrival)
		}
		contains(v.T, v.text(selector), want)
	}
}

func (v visit) explore() {
	courses := playground.Courses()
	v.agrees(courses[0].Setup)
	v.Wait(`document.getElementById('play').textContent === 'Pause'`)
	v.focus("#courses input")
	for _, c := range courses[1:] {
		v.Press(kb.ArrowRight)
		v.agrees(c.Setup)
	}

	// The keyboard alone reaches and moves the target, the start and the sliders.
	v.follow("problem=wells&start=1_5&target=3_2&alpha=0.5&step=0.3&eta=0.4")
	v.focus("#courses input")
	v.Press(kb.Tab + kb.ArrowUp + kb.Tab + kb.ArrowLeft + strings.Repeat(kb.Tab, 3) + kb.ArrowRight + kb.Tab + kb.ArrowLeft + kb.Tab + kb.Home + kb.Tab + " ")
	moved := playground.Setup{Course: "wells", Start: [2]float64{0.88, 5}, Target: [2]float64{3, 2.12}, Alpha: 0.51, Step: 0.295}
	v.agrees(moved)
	state := v.link("fade=no")
	contains(v.T, state, "start=0.88_5&target=3_2.12&alpha=0.51&step=0.295&eta=0&")
	contains(v.T, v.text("#hint"), "η = 0")

	v.follow("problem=wells")
	v.drags(v.Drag)
	v.focus("#time")
	v.Press(kb.Home)
	if head, start := v.centre(".head.inertial"), v.centre("#start circle"); math.Hypot(head[0]-start[0], head[1]-start[1]) > 1 {
		v.Errorf("at k = 0, IneIREG is at %v, but the start is at %v", head, start)
	}
	v.follow(state)
	v.agrees(moved)

	v.follow("problem=" + url.QueryEscape("<img src=x>") + "&alpha=7&step=NaN&start=1e999_0&target=-50_50&eta=")
	v.Wait(raced)
	contains(v.T, v.link("problem=wells"), "start=1.5_5&target=-0.5_5.5&alpha=1&step=0.3&eta=0.4")
}

// drags moves the target of the wells to the middle of the view, (2.5, 2.5).
func (v visit) drags(gesture func(from, to [2]float64)) {
	v.Helper()
	v.Wait(raced)
	v.do("document.getElementById('plane').scrollIntoView()")
	gesture(v.centre("#target circle"), v.centre("#plane"))
	v.Wait(raced + ` && new URLSearchParams(location.hash).get('target')?.split('_').every(x => Math.abs(x - 2.5) < 0.03)`)
	// The nearest equilibrium is (2, 2), which is 5/12 of the way across.
	v.holds(`Math.abs(document.getElementById('answer').transform.baseVal[0].matrix.e - 500 * 5 / 12) < 3`)
}

// takesTheNearerHandle drags a target that lies within the start's reach.
func (v visit) takesTheNearerHandle() {
	v.follow("problem=wells&start=3.8_1.4&target=3.6_1.4")
	v.drags(v.Drag)
	contains(v.T, v.link("problem=wells"), "start=3.8_1.4&")
}

func (v visit) racesATypedOperator() {
	v.follow("problem=typed&start=-2_1&target=2_2&alpha=0.5&step=0.3&eta=0.4&fade=yes")
	v.choose("[name=f1]", "x - y")
	v.choose("[name=f2]", "y - x + 0")
	state := v.link("f2=y+-+x")
	v.agrees(playground.Setup{
		Course: "typed", F: [2]string{"x - y", "y - x"}, Set: "square",
		Start: [2]float64{-2, 1}, Target: [2]float64{2, 2}, Alpha: 0.5, Step: 0.3, Eta: 0.4, Fade: true,
	})
	v.holds(`Math.abs(document.getElementById('answer').transform.baseVal[0].matrix.e - 375) < 1`) // at x = 2

	// A solve that fails takes the last race away.
	for formula, cause := range map[string]string{"x - z": "F₁", "-x - y": "monotone"} {
		v.choose("[name=f1]", formula)
		v.Wait(raced)
		contains(v.T, v.text("#hint"), "No race", cause)
		for _, part := range []string{"#answer", "g.inertial", "#distances", ".score .plain"} {
			v.shows(part, false)
		}
	}
	v.follow(state)
	v.Wait(raced)
	v.shows("#answer", true)
}

func (v visit) playOnAPhone() {
	v.Navigate(v.base + playgroundPath)
	v.drags(v.Swipe)
	v.fitsThePhone()
	v.follow("view=solve&example=power.lp&maximize=wind&prices=all")
	v.finished(0)
	v.Wait(browsertest.Figure(0) + ".dataset.state === 'drawn'")
	v.fitsThePhone()
}

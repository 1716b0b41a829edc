package program

import (
	"strings"

	"github.com/ineireg/ineireg/internal/text"
)

type lpSection int

const (
	noSection lpSection = iota
	minimizeSection
	maximizeSection
	constraintSection
	cutSection
	boundSection
	integerSection
	binarySection
	semiSection
	sosSection
	generalSection
	piecewiseSection
	scenarioSection
	endSection
)

var lpHeadings = func() map[string]lpSection {
	headings := map[string]lpSection{}
	for section, names := range map[lpSection]string{
		minimizeSection:   "min,minimize,minimise,minimum",
		maximizeSection:   "max,maximize,maximise,maximum",
		constraintSection: "subject to,such that,st,st.,s.t.,lazy constraints",
		cutSection:        "user cuts",
		boundSection:      "bound,bounds",
		integerSection:    "gen,general,generals,int,integer,integers",
		binarySection:     "bin,binary,binaries",
		semiSection:       "semi,semis,semi-continuous,semi-integer",
		sosSection:        "sos",
		generalSection:    "general constraints,general constraint,gencons,g.c.",
		piecewiseSection:  "pwl,pwlobj",
		scenarioSection:   "scenario",
		endSection:        "end",
	} {
		for name := range strings.SplitSeq(names, ",") {
			headings[name] = section
		}
	}
	return headings
}()

// longestWord is that of the headings.
const longestWord = len("semi-continuous")

// StartsLP reports whether a file with this first word is in the LP format.
func StartsLP(word string) bool {
	section := lpHeadings[strings.ToLower(word)]
	return section == minimizeSection || section == maximizeSection || strings.HasPrefix(word, `\`)
}

// heading returns the section that starts at the present token, if any, and the
// line after its heading. The format reserves no words, and models do have
// variables such as gen and end, so a heading is known by its neighbours too,
// and by having capitals if the first one has.
func (s *lpScanner) heading() (section lpSection, rest string) {
	if s.kind != nameToken || len(s.token) > longestWord {
		return noSection, ""
	}
	// The second word of a heading follows a space or a hyphen.
	word, after := strings.ToLower(s.token), trimSpace(s.rest)
	second := after[:wordLength(after[:min(len(after), longestWord)])]
	joint := " "
	if strings.HasPrefix(s.rest, "-") {
		joint = ""
	}
	if section := lpHeadings[word+joint+strings.ToLower(strings.TrimSuffix(second, ":"))]; section != noSection {
		rest = after[len(second):]
		if level := strings.TrimSpace(rest); word == "lazy" && len(level) == 1 && isDigit(level[0]) {
			rest = "" // how lazy Gurobi is to be
		}
		return section, rest
	}
	section = lpHeadings[word]
	if section == noSection {
		return noSection, ""
	}
	_, isVariable := s.columns.get(s.token)
	takesExpression := section <= constraintSection
	switch {
	case isVariable && (s.indented || !s.first || isLower(s.token) != s.lowerHeadings):
	case strings.EqualFold(second, "free"):
	case after != "" && strings.IndexByte("<>=*^", after[0]) >= 0:
	case after != "" && (after[0] == '+' || after[0] == '-') && !takesExpression:
	default:
		if isVariable {
			s.note("heading", "%s is read as a heading, though a variable has that name; indent it where it is the variable", text.Quote(s.token))
		}
		return section, s.rest
	}
	return noSection, ""
}

func isLower(word string) bool { return word == strings.ToLower(word) }

// atHeading reports whether the present section has ended.
func (s *lpScanner) atHeading() bool {
	section, _ := s.heading()
	return section != noSection || s.kind == endToken
}

package formats

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/ineireg/ineireg/internal/text"
)

const (
	export = "export the model as " + readableNames
	unpack = "unpack it, or compress it with gzip"
	game   = `solve it with "ineireg game"`
	table  = "a problem file can name it as a matrix, and " + `"ineireg game" takes it as payoffs`
	solved = "give the model itself"
)

type other struct{ name, extensions, pattern, advice string }

// others are the formats that users may take for a problem. Each is known by a
// pattern in the start of the file or, failing all those, by its extension.
var others = []other{
	{"a model in lp_solve's own LP format", "", `(?is)^(/\*.*?\*/\s*|//[^\n]*\s*)*(max|min)[a-z]*\s*:[^;]*;`, "convert it with lp_solve -S3 -parse FILE -wfmps OUT.mps"},
	{"a metabolic model in SBML", ".sbml", `^<(?s:.*)\bsbml\b`, "load it in COBRApy, and " + export},
	{"a metabolic model in COBRApy's JSON", "", `^\{(?s:.*)"(metabolites|reactions)"\s*:\s*\[`, "load it in COBRApy, and " + export},
	{"a model in JuMP's MathOptFormat", "", `^\{(?s:.*)("version"\s*:\s*\{\s*"m(aj|in)or"|MathOptFormat|"Scalar[A-Za-z]+Function")`, export},
	{"a Jupyter notebook", ".ipynb", `^\{\s*"cells"\s*:`, "run it, and " + export},
	{"a model in OSiL", ".osil", `^<(?s:.*)\bosil\b`, export},
	{"a model in the conic format CBF", ".cbf", `^(#.*\s*)*VER\s+\d`, export},
	{"a problem in the format of DIMACS or GLPK", ".dimacs .glp", `^(c\b.*\s*)*p (lp|mip|min|max|asn|cnf) `, export},
	{"a Gambit game", ".nfg .efg .gbt", `^(NFG 1|EFG 2) `, game},
	{"a road network or its trips in TNTP", ".tntp", `<NUMBER OF (ZONES|NODES)>`, `solve it with "ineireg traffic"`},
	{"a Matrix Market file", ".mtx", `(?i)^%+matrixmarket`, table},
	{"a model in AMPL or MathProg", ".mod .ampl .run", `(?m)^\s*(var|param) \w+.*;\s*$`, export},
	{"a model in GAMS", ".gms", `(?im)^\s*(equations?|(positive|free) variables?)\b(?s:.*)=[elg]=`, export},
	{"a solution", ".sol .mst .bas", "", solved},
	{"a semidefinite program in SDPA's format", ".dat-s .sdpa", "", "only linear and convex quadratic ones can be solved"},
	{"a model in QPLIB's format", ".qplib", "", export},
	{"a model in ZIMPL", ".zpl", "", export},
	{"a model in MiniZinc or FlatZinc", ".mzn .fzn", "", export},
	{"a model in a solver's own format", ".sav .ems .task .ptf .opf .cip .opb .ltx .lg4", "", export},
	{"a script", ".py .jl .m .r", "", "run it, and " + export},
	{"a MATLAB file", ".mat", `^MATLAB \d`, export},
	{"a NetCDF file", ".nc", "", export},
	{"a table", ".csv .tsv", "", table},
	{"an Excel workbook", ".xlsx .xls", "", table},
	{"a NumPy array", ".npy", "", table},
	{"compressed with bzip2", ".bz2", `^BZh\d1AY`, unpack},
	{"compressed with xz, zstd or 7-Zip", ".xz .zst .7z", "", unpack},
	{"XML", ".xml", `^<\?xml`, export},
}

const headSize = 4096

// A Start is the first bytes of a file, kept in case reading it fails.
type Start struct {
	path string
	head []byte
}

// StartOf leaves the file to be read.
func StartOf(f *text.File, path string) Start { return Start{path, slices.Clone(f.Peek(headSize))} }

// Explain returns a reader's error or, if the file looks like one of a format that
// is not read, an error that names the format.
func (s Start) Explain(err error) error {
	decoded, _ := io.ReadAll(text.FromBytes(s.head, text.MaxFileBytes).Text()) // as much as is text
	if len(decoded) == 0 {
		decoded = s.head
	}
	head := strings.TrimSpace(string(decoded))
	if problemKey.MatchString(head) {
		return err
	}
	i := slices.IndexFunc(others, func(o other) bool { return o.pattern != "" && regexp.MustCompile(o.pattern).MatchString(head) })
	if i < 0 && !strings.HasPrefix(head, "{") && !headings.MatchString(head) {
		i = slices.IndexFunc(others, func(o other) bool { return slices.Contains(strings.Fields(o.extensions), text.Ext(s.path)) })
	}
	if i < 0 {
		return err
	}
	return fmt.Errorf("%s: it is %s, which is not read here; %s", text.Name(s.path), others[i].name, others[i].advice)
}

// These show a file that is meant for one of the readers, whatever its name.
var (
	problemKey = regexp.MustCompile(`^\{(?s:.*)"F"\s*:`)
	headings   = regexp.MustCompile(`(?im)^(ROWS|subject to|s\.t\.)\s*$`)
)

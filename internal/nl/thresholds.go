package nl

// Limits on the input, besides those of package text.
const (
	maxName       = 1024 // bytes
	maxObjectives = 1000
	maxOptions    = 9 // of the header, by the format
)

// The search for a monotone arrangement of a complementarity problem.
const (
	// maxFlops limits the test of one sample. Beyond it the solver decides.
	maxFlops = 2e9
	// maxComparisons limits the products that compare equations with variables.
	maxComparisons = 50_000_000
	// alike is the relative difference within which two numbers count as equal.
	alike = 1e-9
	// sureWeight is the share of its row and column from which an entry is taken for the diagonal.
	sureWeight = 0.9
	// balancingSweeps is how often the rows and columns of a block are scaled in turn,
	// and after every sweepsPerSquaring its entries are squared.
	balancingSweeps, sweepsPerSquaring = 90, 20
)

// sampleSizes are those of the points at which a nonlinear F must be monotone, as multiples
// of the start. Near one point, scaling makes many an F seem so.
var sampleSizes = []float64{1, 30, 1. / 30}

package text

// The limits of every reader. Each is checked before memory is taken for what a
// file declares.
const (
	MaxDimension = 5_000_000  // rows, or columns
	MaxEntries   = 50_000_000 // of a dense matrix, or stored in a sparse one
	MaxTextBytes = 512 << 20  // of a file that is held in memory as text, or of an unpacked workbook
	MaxFileBytes = 2 << 30    // of any other
)

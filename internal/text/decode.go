// Package text reads text files as editors and spreadsheets save them: UTF-8,
// UTF-16 or UTF-32 with or without a byte-order mark, or a legacy code page,
// and with any line ends. A file may be compressed with gzip, or come on standard
// input. The package also reads numbers, and makes text safe for spreadsheets and
// terminals.
package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	mark      = "\ufeff"
	endOfFile = "\x1a" // which DOS programs append
	sniffSize = 4096
)

var errBinary = errors.New("it holds zero bytes, which plain text does not")

// Decode returns data as UTF-8, with "\n" for every line end and no byte-order
// mark. Text that is not Unicode does not say which code page it is in. It is
// read as Windows-1252, and guessed is true: digits and delimiters are then
// right, but other letters may not be.
func Decode(data []byte) (content string, guessed bool, err error) {
	enc, err := sniff(data[:min(len(data), sniffSize)])
	if err != nil {
		return "", false, err
	}
	switch {
	case enc != nil && len(data)%2 != 0:
		return "", false, errors.New("it is UTF-16 or UTF-32 that is cut short, or has other text added")
	case enc != nil:
		if data, err = enc.NewDecoder().Bytes(data); err != nil {
			return "", false, err
		}
	case !utf8.Valid(data):
		data, guessed = fromCodePage(data), true
	}
	content = strings.TrimRight(strings.TrimLeft(string(data), mark), endOfFile)
	if strings.Contains(content, "\r") {
		content = lineEnds.Replace(content)
	}
	if before, _, found := strings.Cut(content, "\x00"); found {
		return "", false, fmt.Errorf("line %d: %w", strings.Count(before, "\n")+1, errBinary)
	}
	return content, guessed, nil
}

// Label returns a piece of [File.Text] as UTF-8, with "\n" for every line end.
func Label(data []byte) string {
	if !utf8.Valid(data) {
		data = fromCodePage(data)
	}
	return lineEnds.Replace(string(data))
}

// fromCodePage keeps what is UTF-8 already, as in a file that two programs edited.
func fromCodePage(data []byte) []byte {
	out := make([]byte, 0, len(data)+len(data)/8)
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		out, data = utf8.AppendRune(out, r), data[size:]
	}
	return out
}

// "\r\r\n" is what a program leaves that writes "\r\n" to a Windows text stream.
var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	utf32LE = utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	utf32BE = utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
)

// signatures are the first bytes of files that say what they are.
var signatures = []struct {
	prefix   string
	encoding encoding.Encoding
	refusal  string
}{
	{prefix: "\xff\xfe\x00\x00", encoding: utf32LE},
	{prefix: "\x00\x00\xfe\xff", encoding: utf32BE},
	{prefix: "\xff\xfe", encoding: utf16LE},
	{prefix: "\xfe\xff", encoding: utf16BE},
	{prefix: "PK\x03\x04", refusal: "it is a zip archive or a workbook, not text: unpack it, or save the sheet as CSV"},
	{prefix: "\xd0\xcf\x11\xe0", refusal: "it is an Excel workbook, not text: save the sheet as CSV"},
	{prefix: gzipMagic, refusal: "it is compressed with gzip: unpack it first"},
	{prefix: "\x93NUMPY", refusal: "it is a NumPy array, not text"},
}

// asUTF8 decodes UTF-16 and UTF-32 as it reads. The reader is never nil.
func asUTF8(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReaderSize(r, sniffSize)
	head, err := buffered.Peek(sniffSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return buffered, err
	}
	enc, err := sniff(head)
	if enc != nil {
		return enc.NewDecoder().Reader(buffered), nil
	}
	if i := bytes.IndexByte(head, 0); i >= 0 && err == nil {
		err = fmt.Errorf("line %d: %w", bytes.Count(head[:i], []byte("\n"))+1, errBinary)
	}
	return buffered, err
}

// sniff returns the encoding of a file that starts with head, or nil if ASCII
// takes one byte in it.
func sniff(head []byte) (encoding.Encoding, error) {
	for _, s := range signatures {
		if bytes.HasPrefix(head, []byte(s.prefix)) {
			if s.refusal != "" {
				return nil, errors.New(s.refusal)
			}
			return s.encoding, nil
		}
	}
	// Without a mark, digits and delimiters give the encoding away: their high
	// bytes are zero.
	var zeros [4]int
	for i, b := range head {
		if b == 0 {
			zeros[i%4]++
		}
	}
	even, odd, words := zeros[0]+zeros[2], zeros[1]+zeros[3], len(head)/4
	switch {
	case words > 0 && zeros[3] == words && 2*zeros[2] > words && 2*zeros[0] < words:
		return utf32LE, nil
	case words > 0 && zeros[0] == words && 2*zeros[1] > words && 2*zeros[3] < words:
		return utf32BE, nil
	case len(head)%2 == 0 && odd > 4*even && 8*odd > len(head):
		return utf16LE, nil
	case len(head)%2 == 0 && even > 4*odd && 8*even > len(head):
		return utf16BE, nil
	}
	return nil, nil
}

// Quote returns the start of s in quotes, fit for an error message.
func Quote(s string) string {
	const most = 40
	if len(s) > most && utf8.RuneCountInString(s) > most {
		return fmt.Sprintf("%.*q…", most, s)
	}
	return fmt.Sprintf("%q", s)
}

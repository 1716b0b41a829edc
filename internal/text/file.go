package text

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Stdin is the path that stands for standard input.
const Stdin = "-"

const gzipMagic = "\x1f\x8b"

// Name returns what a message calls the file at path.
func Name(path string) string {
	if path == Stdin {
		return "standard input"
	}
	return path
}

// Ext returns the extension of path in lower case, not counting a last ".gz".
func Ext(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
}

// ReadFile reads a file as [Open] does, and decodes it as [Decode] does. Its
// errors start with the path.
func ReadFile(path string, limit int64) (content string, guessed bool, err error) {
	f, err := Open(path, limit)
	if err != nil {
		return "", false, err
	}
	defer f.Close()
	content, guessed, err = f.ReadText(limit, nil)
	if err != nil {
		return "", false, fmt.Errorf("%s: %w", Name(path), err)
	}
	return content, guessed, nil
}

// File is an open file that fails to read beyond a limit. If it is compressed
// with gzip, it is unpacked as it is read, and the limit holds for both sizes.
type File struct {
	content *bufio.Reader
	source  rereader
	limit   int64
	packed  bool
	closer  io.Closer
}

// Open opens a file of at most limit bytes, or standard input if path is
// [Stdin]. Its errors start with the path.
func Open(path string, limit int64) (*File, error) {
	if path == Stdin {
		recordInput(Name(path), os.Stdin)
		return newFile(newRereader(os.Stdin), limit), nil
	}
	info, err := os.Stat(path)
	var file *os.File
	switch {
	case err != nil:
	case info.IsDir():
		err = errors.New("it is a folder, not a file")
	case info.Size() > limit:
		err = tooLarge(limit)
	default:
		file, err = os.Open(path)
	}
	if err != nil {
		if cause := new(fs.PathError); errors.As(err, &cause) {
			err = cause.Err
		}
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	recordInput(path, file)
	f := newFile(newRereader(file), limit)
	f.closer = file
	return f, nil
}

// FromBytes is [Open] for the bytes of a file.
func FromBytes(data []byte, limit int64) *File {
	return newFile(seekable{bytes.NewReader(data)}, limit)
}

func newFile(source rereader, limit int64) *File {
	f := &File{source: source, limit: limit}
	f.start()
	return f
}

// start makes the content begin where the source stands.
func (f *File) start() {
	f.content = bufio.NewReader(&limited{f.source, f.limit, tooLarge(f.limit)})
	if f.packed = string(f.Peek(len(gzipMagic))) == gzipMagic; f.packed {
		f.content = bufio.NewReader(&limited{&unpacker{packed: f.content}, f.limit, f.tooLarge(f.limit)})
	}
}

// Peek returns the next n ≤ 4096 bytes, or fewer, and leaves them to be read.
func (f *File) Peek(n int) []byte {
	head, _ := f.content.Peek(n) // the error comes again on reading
	return head
}

// Read implements io.Reader.
func (f *File) Read(p []byte) (int, error) {
	f.source.forget()
	return f.content.Read(p)
}

// ReadAll returns the content of a file on which Read has not been called. It
// first goes through the content without keeping it, so that a file beyond the
// limit is refused in little memory. A check that is not nil reads along in
// that pass, and may refuse the file too.
func (f *File) ReadAll(check func(io.Reader) error) ([]byte, error) {
	var size counter
	content := io.TeeReader(f.content, &size)
	if check != nil {
		if err := check(content); err != nil {
			return nil, err
		}
	}
	if _, err := io.Copy(io.Discard, content); err != nil {
		return nil, err
	}
	if err := f.source.rewind(); err != nil {
		return nil, err
	}
	f.start()
	data := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	_, err := data.ReadFrom(f)
	return data.Bytes(), err
}

// ReadText is [File.ReadAll] and [Decode] with a limit of its own. The check
// sees UTF-8, or the bytes of a legacy code page.
func (f *File) ReadText(limit int64, check func(io.Reader) error) (content string, guessed bool, err error) {
	data, err := f.ReadAll(func(r io.Reader) error {
		r, err := asUTF8(&limited{r, limit, f.tooLarge(limit)})
		if err == nil && check != nil {
			err = check(r)
		}
		if err == nil {
			_, err = io.Copy(io.Discard, r)
		}
		return err
	})
	if err != nil {
		return "", false, err
	}
	return Decode(data)
}

// Text returns the content as UTF-8 without a byte-order mark, as it is read. It
// leaves line ends and the bytes of a legacy code page as they are.
func (f *File) Text() io.Reader {
	r, err := asUTF8(f)
	if err != nil {
		return &limited{left: -1, err: err}
	}
	buffered := bufio.NewReader(r)
	if head, _ := buffered.Peek(len(mark)); string(head) == mark {
		_, _ = buffered.Discard(len(mark))
	}
	return buffered
}

// FirstWord returns the word that a text file starts with, and leaves it to be read.
func (f *File) FirstWord() string {
	var word string
	_, _ = fmt.Fscan(FromBytes(f.Peek(sniffSize), f.limit).Text(), &word)
	return word
}

// Close implements io.Closer. It leaves standard input open.
func (f *File) Close() error {
	if f.closer == nil {
		return nil
	}
	return f.closer.Close()
}

func (f *File) tooLarge(limit int64) error {
	if f.packed {
		return fmt.Errorf("unpacked, %w", tooLarge(limit))
	}
	return tooLarge(limit)
}

func tooLarge(limit int64) error {
	if limit < 1<<20 {
		return fmt.Errorf("it is larger than the limit of %d bytes", limit)
	}
	return fmt.Errorf("it is larger than the limit of %d MiB", limit>>20)
}

// An unpacker reads gzip, and says so in its errors.
type unpacker struct {
	packed   io.Reader
	unpacked *gzip.Reader
}

func (u *unpacker) Read(p []byte) (n int, err error) {
	if u.unpacked == nil {
		u.unpacked, err = gzip.NewReader(u.packed)
	}
	if err == nil {
		n, err = u.unpacked.Read(p)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		// Not wrapped, lest a reader take io.ErrUnexpectedEOF for the end of its own format.
		err = errors.New("it is compressed with gzip, but cannot be unpacked: " + err.Error())
	}
	return n, err
}

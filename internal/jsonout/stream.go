package jsonout

import (
	"bufio"
	"io"
	"iter"
)

// A Stream is a JSON array that may be too long to hold. It yields the text of each
// entry, which is valid until the next.
type Stream iter.Seq2[[]byte, error]

// StreamOf makes an object of each item as it is written.
func StreamOf[T any](items iter.Seq[T], entry func(T) Object) Stream {
	return func(yield func([]byte, error) bool) {
		for item := range items {
			if !yield(entry(item).MarshalJSON()) {
				return
			}
		}
	}
}

// Write writes o on one line. Its own members may be streams.
func Write(dst io.Writer, o Object) error {
	w := bufio.NewWriterSize(dst, 1<<16) // Flush reports the first error of any write
	separator := "{"
	for _, m := range o {
		entries, isStream := m.Value.(Stream)
		if isStream {
			m.Value = []Object{}
		}
		data, err := Object{m}.MarshalJSON()
		if err != nil {
			return err
		}
		_, _ = w.WriteString(separator)
		separator = ","
		if !isStream {
			_, _ = w.Write(data[1 : len(data)-len("}")])
			continue
		}
		_, _ = w.Write(data[1 : len(data)-len("]}")])
		comma := ""
		for entry, err := range entries {
			if err != nil {
				return err
			}
			_, _ = w.WriteString(comma)
			_, _ = w.Write(entry)
			comma = ","
		}
		_, _ = w.WriteString("]")
	}
	_, _ = w.WriteString("}\n")
	return w.Flush()
}

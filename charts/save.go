package charts

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/ineireg/ineireg/internal/output"
)

// Save writes b to a file, in the format of its extension: see [Write]. If b
// cannot be rendered or written, the file is left as it was.
func Save(path string, b Block) error {
	data, err := render(strings.TrimPrefix(filepath.Ext(path), "."), b)
	if err != nil {
		return fmt.Errorf("charts: %s: %w", path, err)
	}
	return output.WriteFile(path, data)
}

// Write renders b in a format: "html" for any block, and "svg", "pdf" or "png"
// for a [Figure]. Pictures are 5.5 inches wide, and PNG has 300 dots an inch.
// They show the title but leave the caption to the document that holds them;
// [Untitled] leaves it the title too.
func Write(w io.Writer, format string, b Block) error {
	data, err := render(format, b)
	if err != nil {
		return fmt.Errorf("charts: %w", err)
	}
	_, err = w.Write(data)
	return err
}

// Untitled returns f without its title, for a paper that sets its own. A picture
// of a [Slider] still says which frame it shows.
func Untitled(f Figure) Figure { return untitled{f} }

type untitled struct{ figure Figure }

func (u untitled) writeHTML(d *document) error { return d.figure(u) }

func (u untitled) sketch() (drawing, error) {
	if isNil(u.figure) {
		return nil, fmt.Errorf("the figure of Untitled: %w", errNil)
	}
	d, err := u.figure.sketch()
	if err != nil {
		return nil, err
	}
	d.base().title = ""
	if s, ok := d.(*slides); ok {
		for _, frame := range s.frames {
			frame.base().title = ""
		}
	}
	return d, nil
}

func render(format string, b Block) ([]byte, error) {
	if isNil(b) {
		return nil, fmt.Errorf("the block to render: %w", errNil)
	}
	format = strings.ToLower(format)
	if format == "html" || format == "htm" {
		return page(b)
	}
	encode, known := pictureFormats[format]
	if !known {
		return nil, fmt.Errorf("the format is %q; it must be html, svg, pdf or png", format)
	}
	f, isFigure := b.(Figure)
	if !isFigure {
		return nil, fmt.Errorf("a %T can be written only as html", b)
	}
	d, err := layOut(f, printPoints)
	if err != nil {
		return nil, err
	}
	return encode(newPicture(d))
}
